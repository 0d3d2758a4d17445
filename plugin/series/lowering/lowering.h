#pragma once

#include "kernels/stencil.h"
#include "series/algebra/differences.h"
#include "series/closure/closure.h"

namespace holistic {

/// The input arrays of a lowered closure. The boundary's holds its datum's derivatives in turn.
enum ClosureInput : int { state_input, boundary_input, first_forcing_input };

/// The numbers that a closure's symbols stand for, and how its stencil is laid out.
struct Lowering {
  /// Each term's constant.
  std::vector<double> constants;
  /// The coefficients of D(u), from u⁰ up.
  std::vector<double> diffusivity;
  /// Multiplies the outputs.
  double scale = 1;
  Centre centre = Centre::point;
  /// The offsets of the unknowns that exist.
  int least_offset = -127;
  int greatest_offset = 127;
  /// If set, forcing input m holds an impulse in mode m, and this gives what a convolution leaves of it.
  std::function<double(Convolution)> impulse_response{};
};

/// Signals never depend on the unknowns. So all that multiply one product of unknowns are summed beforehand,
/// into a drive, and forcing input i holds drive i.
struct LoweredClosure {
  Stencil stencil;
  std::vector<SignalSum> drives;
};

/// The polynomials must have no shapes. Reserved drives come first, and are left empty.
LoweredClosure lower(const std::vector<Polynomial> &outputs, const Lowering &lowering,
                     std::size_t n_reserved_drives = 0);

/// The part of a term that the physical constants decide, and its other variables.
std::pair<double, Powers> split_constants(const Term &term, const std::vector<double> &constants);

/// Sums the orders that `keep` accepts, or all, at this γ.
Polynomial summed(const Series &series, double coupling, const std::function<bool(Order)> &keep = {});

} // namespace holistic
