#pragma once

#include "frontends/parameters/setup.h"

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
  /// Of multigrid, in a step and in the set-up.
  double n_cycles = 0, n_setup_cycles = 0;
  /// On a medium, those of the file's run; and otherwise 0.
  double n_steps = 0;

  double step() const { return compute + exchange; }
  /// What its efficiency goes by: on a medium the whole run, which is mostly set-up, and otherwise a step.
  double cost() const { return n_steps > 0 ? setup + n_steps * step() : step(); }
};

struct Interconnect {
  /// Of a short message, in seconds.
  double latency = 0;
  /// In bytes a second.
  double bandwidth = 0;
};

/// What a rank sends in a step.
struct Traffic {
  /// Each has a message to every neighbour.
  double n_exchanges = 1;
  /// For each point on a face of the rank's box.
  double bytes_per_message = 0;
  std::size_t dimension = 1;
  /// Over all ranks. A run checks its state about every 64 steps, with about four.
  double n_reductions = 4. / 64;
};

/// The time that a step on `n_local` elements spends on messages: its exchanges and its reductions.
double communication_seconds(const Traffic &traffic, const Interconnect &network, int n_ranks,
                             double n_local = 1);

/// Times a file's problem on other grids over its domain. Every method is collective.
class ScalingStudy {
public:
  /// Keeps to the method that the file's own grid takes. Without `n_steps`, a timing lasts about 0.1 s.
  ScalingStudy(const Setup &given, MPI_Comm communicator, std::optional<std::int64_t> n_steps);

  /// The best of a few timings on the first `n_ranks` ranks, while the others sleep.
  ScalingRow measure(int n_ranks, std::int64_t n_elements) const;
  /// From one rank alone on its share of the grid, and the messages that this network would carry.
  ScalingRow predict(int n_ranks, std::int64_t n_elements, const Interconnect &network);
  /// Between the first rank and the last; nothing if they are the same.
  std::optional<double> measure_latency() const;

  const std::string &method() const { return method_name; }
  /// It does not if a line or a box takes a method that solves systems.
  bool can_predict() const { return messages.has_value(); }
  bool uses_multigrid() const { return n_cells_per_element > 0; }

private:
  ScalingRow measure(int n_ranks, const Setup &trial) const;
  ScalingRow measure_share(std::int64_t n_local, std::int64_t n_elements) const;
  Traffic traffic_of_multigrid(double n_cycles, double n_unknowns, double halo_bytes) const;
  ScalingRow time_steps(MPI_Comm ranks, const Setup &trial) const;

  Setup setup;
  MPI_Comm communicator;
  std::optional<std::int64_t> n_steps;
  std::string method_name;
  /// Of a step, or with multigrid of one exchange.
  std::optional<Traffic> messages;
  /// Of a medium: the cells of its lattice, and the unknowns that its steps solve for; and the steps of its
  /// run.
  double n_cells_per_element = 0, n_solved_per_element = 0, n_run_steps = 0;
  /// The latest share that was timed, and the elements that it was meant to have.
  ScalingRow share;
  std::int64_t n_shared = 0;
};

} // namespace holistic
