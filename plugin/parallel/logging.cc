#include "parallel/logging.h"

#include "parallel/ranks.h"

#include <iostream>

namespace holistic {

void say(MPI_Comm communicator, std::string_view line) {
  if (rank_of(communicator) == 0)
    std::cout << line << std::endl;
}

void warn(MPI_Comm communicator, std::string_view warning) {
  if (rank_of(communicator) == 0)
    std::cerr << "warning: " + std::string(warning) + '\n';
}

} // namespace holistic
