// The linear structure of a system on a box, from which its stability and its stiff part are known.
#pragma once

#include "problem/problem.h"

#include <optional>
#include <vector>

namespace holistic {

/// A part of a Jacobian: `field` changes at the rate `value` times a change of the symbol `of`.
struct Coupling {
  std::size_t field;
  Symbol of;
  Formula value;
  /// If this is set, the rate is an inflow through that wall.
  std::optional<Wall> wall{};

  int order() const { return total(of.orders); }
  bool is_own() const { return field == of.index; }
  /// Whether it is the field's own derivative of this order along one axis.
  bool is_own(std::size_t axis, int n) const { return !wall && is_own() && of.orders == along(axis, n); }
};

/// Of each term, only its highest derivative of each field counts. The lower ones, such as D′(u) u_x in
/// (D u_x)_x, do not move the ends of the spectrum.
std::vector<Coupling> couplings_of(const Problem &problem);

/// The field's own diffusions that act along the coupling's axes, and are of higher order.
std::vector<std::size_t> dampers_of(const Coupling &coupling, const std::vector<Coupling> &all);

/// The one axis along which a stiff part may hold odd derivatives. If none does, it is the longest between
/// walls.
std::size_t solve_axis(const std::vector<Coupling> &all, const std::vector<Axis> &axes);

/// Whether a stiff part takes the coupling in. One that varies is taken at its strongest.
bool is_solved(const Coupling &coupling, const std::vector<Coupling> &all, const std::vector<Axis> &axes);

/// Whether a part with constant coefficients would leave something as stiff as itself.
bool stiff_part_varies(const std::vector<Coupling> &all, const std::vector<Axis> &axes);

/// Whether the field's own diffusion acts along every axis.
bool diffuses(std::size_t field, const std::vector<Coupling> &all, std::size_t dimension);

/// The largest eigenvalue of a square matrix without negative entries, which is given row after row.
double perron_root(const std::vector<double> &matrix);

} // namespace holistic
