#pragma once

#include "frontends/run/attempts.h"
#include "support/program.h"
#include "support/refusals.h"

#include <boost/test/unit_test.hpp>

#include <iostream>
#include <sstream>

namespace holistic::testing {

using Overrides = std::vector<std::string>;

/// Runs a file's text as the program does, on the first `n_ranks` ranks, and returns what rank 0 printed.
/// Collective over all ranks, which all throw its error.
inline std::string run_on(int n_ranks, const std::string &text, const std::filesystem::path &directory,
                          Overrides overrides = {}, StartMode mode = StartMode::fresh) {
  overrides.push_back("output.directory=" + directory.string());
  const SubCommunicator ranks(MPI_COMM_WORLD, rank_of(MPI_COMM_WORLD) < n_ranks ? 0 : MPI_UNDEFINED);
  std::ostringstream printed;
  on_all_ranks(MPI_COMM_WORLD, [&] {
    const auto capture = [&](std::ostream &stream) {
      return std::shared_ptr<std::streambuf>(stream.rdbuf(printed.rdbuf()),
                                             [&stream](auto *old) { stream.rdbuf(old); });
    };
    const std::array captured{capture(std::cout), capture(std::cerr)};
    if (ranks.get() != MPI_COMM_NULL)
      run_to_accuracy(parse_setup(text, directory / "case.yaml", overrides), mode, ranks.get());
  });
  std::string log = printed.str();
  broadcast(log, MPI_COMM_WORLD);
  return log;
}

/// Likewise with `accuracy: none`.
inline std::string run_as_typed(int n_ranks, const std::string &text, const std::filesystem::path &directory,
                                Overrides overrides = {}, StartMode mode = StartMode::fresh) {
  overrides.emplace_back("domain.accuracy=none");
  return run_on(n_ranks, text, directory, std::move(overrides), mode);
}

/// Expects the same frames, byte for byte, in every format.
inline void expect_same_frames(const std::filesystem::path &expected, const std::filesystem::path &actual) {
  int n_compared = 0;
  for (const auto &entry : std::filesystem::recursive_directory_iterator(expected)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with("solution") || name.starts_with("subgrid") || name.starts_with("ensemble")) {
      const auto other = actual / entry.path().lexically_relative(expected);
      BOOST_TEST((contents_of(entry.path()) == contents_of(other)),
                 other << " differs from " << entry.path());
      ++n_compared;
    }
  }
  BOOST_TEST(n_compared > 0);
}

} // namespace holistic::testing
