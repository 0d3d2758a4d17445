#pragma once

// Finds each scheme's cheapest grid and step for an error on one period of a problem, and then times that
// choice on as many periods side by side as suits it best.

#include "frontends/studies/truth.h"

#include <map>

namespace holistic::benchmarks {

struct Entrant {
  std::string name;
  /// A parameter file's map.
  std::string scheme{};
  /// Only the spectral scheme may take exponential steps, and is then timed with measured plans.
  std::string method = "rk4";
  /// If there is no scheme: of deal.II's matrix-free elements.
  int degree = 0;
  /// Whether it keeps the step that a user gets by default.
  bool keeps_step = false;
};

struct Choice {
  /// Along a period.
  int n_points = 0;
  /// Zero for the automatic one.
  double step = 0;
  std::string method = "auto";
  double error = std::numeric_limits<double>::infinity();
  /// In points times steps.
  double work = std::numeric_limits<double>::infinity();
};

/// Seconds for one period.
struct Cost {
  /// From the parameter file to the last frame, in HDF5.
  double whole = std::numeric_limits<double>::infinity();
  double steps = std::numeric_limits<double>::infinity();
};

/// An entrant as it meets an error with the least time.
struct Entry {
  Entrant entrant{};
  Choice choice{};
  int n_tiles = 1;
  Cost cost{};
};

class Race {
public:
  struct Problem {
    /// A parameter file whose box has the period 2π along each axis.
    std::string text;
    std::size_t dimension;
    /// Of the spectral run that is the truth, along a period.
    int n_resolved;
    double ErrorNorms::*norm = &ErrorNorms::relative_rms;
  };

  explicit Race(Problem problem);

  /// Nothing if the entrant misses the error, on every grid that takes it under a second or so.
  std::optional<Choice> cheapest(const Entrant &entrant, double error);
  Entry time(const Entrant &entrant, const Choice &choice) const;
  /// The median ratios of one's times to the other's, when the two take turns. Other users of the machine
  /// then slow both alike.
  Cost duel(const Entry &one, const Entry &other) const;

private:
  Setup setup_for(const std::string &scheme, const Choice &choice, int n_tiles = 1,
                  bool is_timed = false) const;
  Choice attempt(const Entrant &entrant, Choice choice) const;
  Choice try_grid(const Entrant &entrant, int n_points) const;
  Choice with_longest_step(const Entrant &entrant, Choice choice, double error) const;
  Cost time(const Entrant &entrant, const Choice &choice, int n_tiles) const;

  Problem problem;
  Truth truth;
  double interval = 0, n_frames = 0;
  /// For each entrant, what its automatic step gives on ever finer grids, and whether those have ended.
  std::map<std::string, std::pair<std::vector<Choice>, bool>> ladders;
};

} // namespace holistic::benchmarks
