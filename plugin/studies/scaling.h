#pragma once

#include "parameters/setup.h"

namespace holistic {

/// The cost of a step on some grid and ranks. Times are in seconds.
struct ScalingRow {
  /// "strong" or "weak".
  std::string study{};
  bool is_prediction = false;
  int n_ranks = 1;
  std::int64_t n_elements = 0;
  double compute = 0;
  double exchange = 0;
  /// For one frame.
  double output = 0;
  /// Of the scheme, with any closure.
  double setup = 0;
  /// Whether some node had more ranks than cores.
  bool is_oversubscribed = false;
  double efficiency = 1;

  double step() const { return compute + exchange; }
};

struct Network {
  /// Of a short message, in seconds.
  double latency = 0;
  /// In bytes a second.
  double bandwidth = 0;
};

/// What a rank sends in a step of an explicit method.
struct Traffic {
  /// Each has a message to every neighbour.
  int n_exchanges = 1;
  /// For each point on a face of the rank's box.
  double bytes_per_message = 0;
  std::size_t dimension = 1;
};

/// The time that a step on `n_local` elements spends on messages: its exchanges, and its share of the checks'
/// reductions.
double communication_seconds(const Traffic &traffic, const Network &network, int n_ranks, double n_local = 1);

/// Times a file's problem on other grids over its domain. Every method is collective.
class ScalingStudy {
public:
  /// Keeps to the method that the file's own grid takes. Without `n_steps`, a timing lasts about 0.1 s.
  ScalingStudy(Setup setup, MPI_Comm communicator, std::optional<std::int64_t> n_steps);

  /// The best of a few timings on the first `n_ranks` ranks, while the others sleep.
  ScalingRow measure(int n_ranks, std::int64_t n_elements) const;
  /// One rank alone on `n_local` elements of a finer grid, without output.
  ScalingRow measure_share(std::int64_t n_local, std::int64_t n_elements) const;
  /// Between the first rank and the last; nothing if they are the same.
  std::optional<double> measure_latency() const;

  const std::string &method() const { return method_name; }
  /// Nothing if the method solves systems, whose messages this does not model.
  std::optional<Traffic> traffic() const { return messages; }

private:
  ScalingRow measure(int n_ranks, const Setup &trial) const;
  ScalingRow time_steps(MPI_Comm ranks, const Setup &trial) const;

  Setup setup;
  MPI_Comm communicator;
  std::optional<std::int64_t> n_steps;
  std::string method_name;
  std::optional<Traffic> messages;
};

} // namespace holistic
