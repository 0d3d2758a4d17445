#pragma once

#include "grid/block.h"

#include <filesystem>
#include <optional>
#include <string>

namespace holistic {

/// For the computed closure, and for the lattice that it stands for. What is empty is chosen to suit.
struct MediumOptions {
  enum class Solver { automatic, multigrid, direct };

  /// Whether the lattice is solved in full, or so well that only other lattices can check it.
  bool is_lattice = false;
  /// That of a space which grows to the accuracy, and is stepped on its modes where that pays. It starts from
  /// the global modes, or else from the closure.
  std::optional<double> tolerance{};
  bool takes_global_modes = false;
  /// As in Reduction.
  std::optional<double> step_tolerance{};
  /// Why this way was chosen, for the log.
  std::string reason{};
  /// The cells along each side of an element.
  std::optional<Phases> refinement{};
  /// For a whole lattice with one cell to an element, the problem's axes with unequal elements.
  std::optional<std::vector<Axis>> graded{};
  /// Whether the closure was asked for by name, and whether a trial mends it even if the problem is linear.
  bool is_wanted = false, always_mends = false;
  std::optional<int> width{};
  /// The parts along each side of an element, on whose averages reactions are evaluated.
  std::optional<int> quadrature_points{};
  Solver solver = Solver::automatic;
  /// The directory in which closures and modes are kept, which is empty for the user's cache. Without one,
  /// nothing is stored.
  std::optional<std::filesystem::path> store{};

  bool has_patches() const { return !takes_global_modes && (!is_lattice || tolerance); }
  int width_in(std::size_t dimension) const { return width.value_or(dimension == 3 ? 1 : 2); }
  bool is_direct_given(bool is_faster) const {
    return solver == Solver::automatic ? is_faster : solver == Solver::direct;
  }
};

} // namespace holistic
