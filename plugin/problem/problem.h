#pragma once

#include "data/data.h"
#include "formulas/system.h"
#include "grid/grid.h"
#include "problem/measure.h"

#include <functional>
#include <holistic/errors.h>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// A mistake in a problem that shows only once it is discretised. The message names the key, and not the
/// file.
class ProblemError : public InputError {
public:
  using InputError::InputError;
};

/// The condition for one field on one side of a box.
struct Wall {
  /// A gradient is along the axis, and a flux is into the domain. A free wall prescribes nothing.
  enum class Kind { free, value, gradient, flux };

  std::size_t axis = 0;
  bool is_high = false;
  std::size_t field = 0;
  /// Such as "left". The conditions of all fields on one side share it.
  std::string name{};
  Kind kind = Kind::free;
  /// A value is given. The others may depend on the fields too.
  Formula datum{};
  /// Its key in the parameter file.
  std::string key{};
  /// What is added to the datum: a program's own functions, and what a closure's subgrid field takes of the
  /// condition.
  Data shift{};

  /// The part of a box of grid points that lies on it.
  Box part_of(Box points, const std::vector<Axis> &axes) const;
  /// A formula with the wall's own coordinate filled in.
  Formula on_it(const Formula &formula, const std::vector<Axis> &axes) const;
  /// Of a wall that holds one, with the shift.
  Data value(const std::vector<Axis> &axes) const;
};

/// All that is to be solved: any equations for any fields, on a box with one to three axes. It is a plain
/// value, and says nothing of a scheme.
struct Problem {
  EquationSystem system{};
  std::vector<Axis> axes{};
  /// One for each field on both sides of each bounded axis.
  std::vector<Wall> walls{};
  /// For each field.
  std::vector<Data> initial{}, forcing{};
  double end_time = 1;
  MPI_Comm communicator = MPI_COMM_WORLD;
  /// Whether the initial fields are projected, and not sampled.
  bool project = true;
  /// Whether a scheme that would sample the forcing must average it, as a check on another run does.
  bool avoids_sampling = false;
  /// Whether only the steady state is wanted. The end time is then a long one of its own, and is never shown.
  bool is_steady = false;
  /// Whether it starts from the steady state that the initial fields lead to, with the data at t = 0.
  bool starts_steady = false;
  std::vector<Measure> measures{};
  /// The time to the first frame or measure, by which what starts abruptly must be right.
  double frame_interval = end_time;

  /// These two are for a program's operator on a line. Only that starts at another time, and is given its
  /// initial fields later. `initial` is then empty, and this tells their values if they are known.
  double start_time = 0;
  std::optional<Interval> initial_range{};

  std::size_t n_fields() const { return system.fields.size(); }

  /// A field's forcing, if its factor is constant, with the terms of its equation that hold no field.
  Data load(std::size_t field) const;
  /// All that drives a field, whatever its factor.
  Data all_forcing(std::size_t field) const;

  bool is_forced() const;
  std::vector<NoiseParameters> noises() const;
  bool is_stochastic() const { return !noises().empty(); }

  /// Whether there is a forcing, and its factor holds a field.
  bool multiplies_forcing() const { return is_forced() && !system.forcing_factor.is_given(); }

  /// How the forcing, the coefficients and the walls' data vary in time.
  std::vector<Variation> variations() const;

  /// What a field's forcing adds to its reaction, with Symbol::input(field) for the forcing. It is zero
  /// unless the factor holds a field.
  Formula forced_reaction(std::size_t field) const;
  /// The diffusive flux into the domain at a wall that does not hold a value. `datum_of` stands for the data.
  Formula inflow(const Wall &wall, const std::function<Formula(const Wall &)> &datum_of) const;
  /// With what the equation carries, at any wall.
  Formula total_inflow(const Wall &wall) const;
  bool measures_flow(std::size_t field) const;

  /// For each field, the range of some samples of its initial values and its walls' values. It is the same on
  /// every rank.
  std::vector<Interval> typical_ranges() const;
  /// Likewise about the magnitude of a field's load, from samples at a few times.
  double typical_load(std::size_t field) const;

  /// The largest Σ (σ ∂p/∂u / c)² over the fields u, for noise of amplitude σ with the factor p and the
  /// capacity c. It is taken at some points, with uniform fields at these shares of their typical ranges.
  double noise_intensity(std::span<const double> shares) const;
  /// Whether a held wall starts at another value than the field beside it.
  bool starts_with_jump(const Wall &wall, Interval range) const;
  /// The worst of the formula's coefficients, or nothing if the grid points resolve them.
  std::optional<Roughness> roughness(const Formula &formula) const;
};

/// A formula's value at t = 0 in the middle of the box, where the fields are uniform with these values.
double value_at_rest(const Formula &formula, const std::vector<double> &fields,
                     const std::vector<Axis> &axes);

} // namespace holistic
