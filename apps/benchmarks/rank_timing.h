#pragma once

#include "compatibility/format.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "timing.h"

#include <cstdio>

namespace holistic::benchmarks {

/// The other ranks sleep meanwhile.
inline void on_first_rank_alone(const std::function<void()> &action) {
  if (rank_of(MPI_COMM_WORLD) == 0)
    action();
  std::fflush(stdout);
  sleep_until_all_arrive(MPI_COMM_WORLD);
}

/// Does some work, and returns the seconds of each of its parts.
using TimedWork = std::function<std::vector<double>()>;

/// Only the first rank has these right.
struct Efficiency {
  double shared;
  /// With the whole work on every rank, which shows what the machine itself loses.
  double separate;
};

/// Of each part. One rank, shared runs and separate runs take turns, as the machine's speed drifts.
inline std::vector<Efficiency> efficiencies(const TimedWork &own, const TimedWork &shared, int n_rounds) {
  const auto on_every_rank = [](const TimedWork &work) {
    MPI_Barrier(MPI_COMM_WORLD);
    std::vector<double> seconds = work();
    for (double &part : seconds)
      part = max_over_ranks(part, MPI_COMM_WORLD);
    return seconds;
  };
  std::vector<std::vector<double>> of_shared, of_separate;
  for (int round = 0; round < n_rounds; ++round) {
    std::vector<double> alone;
    on_first_rank_alone([&] { alone = own(); });
    const std::vector<double> together = on_every_rank(shared), apart = on_every_rank(own);
    for (auto *values : {&of_shared, &of_separate})
      values->resize(apart.size());
    alone.resize(apart.size());
    for (std::size_t part = 0; part < apart.size(); ++part) {
      of_shared[part].push_back(alone[part] / (n_ranks_of(MPI_COMM_WORLD) * together[part]));
      of_separate[part].push_back(alone[part] / apart[part]);
    }
  }
  std::vector<Efficiency> result(of_shared.size());
  for (std::size_t part = 0; part < result.size(); ++part)
    result[part] = {median(of_shared[part]), median(of_separate[part])};
  return result;
}

inline void say_efficiency(const std::string &work, const Efficiency &efficiency) {
  say(MPI_COMM_WORLD,
      fmt::format("{}: {:.0f}% efficiency on {} ranks, and {:.0f}% for as many separate runs at once.", work,
                  100 * efficiency.shared, n_ranks_of(MPI_COMM_WORLD), 100 * efficiency.separate));
}

} // namespace holistic::benchmarks
