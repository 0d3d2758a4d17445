#include "parallel/logging.h"

#include "parallel/ranks.h"

#include <holistic/warnings.h>
#include <iostream>
#include <utility>

namespace holistic {

namespace {

thread_local std::vector<std::string> *collected = nullptr;

} // namespace

WarningCollector::WarningCollector(std::vector<std::string> &list)
    : earlier(std::exchange(collected, &list)) {}

WarningCollector::~WarningCollector() {
  collected = earlier;
}

void say(MPI_Comm communicator, std::string_view line) {
  if (rank_of(communicator) == 0)
    std::cout << line << std::endl;
}

void warn(MPI_Comm communicator, std::string_view warning) {
  if (collected)
    collected->emplace_back(warning);
  else if (rank_of(communicator) == 0)
    std::cerr << "warning: " + std::string(warning) + '\n';
}

} // namespace holistic
