#pragma once

#include "data/features/schedule.h"
#include "fine/cells.h"
#include "fine/space.h"
#include "grid/state.h"
#include "problem/coefficients.h"

#include <functional>

namespace holistic {

/// The amplitudes of all fields, or their loads, laid out as a state.
struct Amplitudes {
  explicit Amplitudes(Spaces spaces);

  template <typename Number>
  std::span<Number> of(std::size_t field, std::span<Number> state) const {
    return state.subspan(field * extent.stride(), spaces[field]->size());
  }

  Spaces spaces;
  StateExtent extent;
};

/// Terms Sᵀ N(S u, t) on some spaces, which each stage evaluates: S samples the fields, and N acts point by
/// point. A reaction and a radiating wall are such terms. Every method is collective.
class PointTerms {
public:
  virtual ~PointTerms() = default;

  /// Those that do not are data which do not separate into a profile and a signal.
  virtual bool needs_fields() const { return true; }

  virtual void add_load(double t, std::span<const double> amplitudes, std::span<double> load) = 0;

  /// Raises the bounds of the reaction to what these terms add, on this rank at least. If N can only be
  /// sampled, `values` is widened to hold those of the field.
  virtual void widen(double /*t*/, std::span<const double> /*amplitudes*/, CoefficientBounds & /*bounds*/,
                     Interval & /*values*/) {}

  /// On the whole space, adds the rate at which N makes a small change of each of a field's unknowns grow.
  virtual void add_growth(double /*t*/, std::span<const double> /*unknowns*/, std::size_t /*field*/,
                          std::span<double> /*rates*/) {}

  /// A value of the field at which N is not finite, if it can tell one.
  virtual std::optional<double> undefined_at(double /*t*/, std::span<const double> /*amplitudes*/) {
    return std::nullopt;
  }
};

/// The linear part and the data of one field, on this rank's unknowns x. They are the field less `offset`.
struct FieldModel {
  /// g(t) f + g′(t) c.
  struct Load {
    SparseVector values;
    /// Empty for 1.
    std::function<double(double)> signal{};
    /// In radians for each unit of time, how fast g changes; and its mean, if that is known.
    double rate = 0, mean = 0;
    /// c, by which a wall's value acts through a consistent mass matrix.
    std::optional<std::vector<double>> of_change{};
    /// For messages.
    std::string name{};
  };

  std::shared_ptr<const Pencil> pencil;

  /// The field itself, at the start.
  std::vector<double> initial{};

  /// It keeps temperatures in kelvin as accurate as in degrees. Where the unknowns must be the field itself,
  /// `level` does that instead: a space then holds constants exactly, and remembers only what the data do
  /// beside this one.
  double offset = 0, level = 0;
  bool needs_constants = false;

  std::vector<Load> loads{};

  /// Loads like those that the point terms make, for a space's memories.
  std::vector<Load> samples{};
};

/// A problem on its fine unknowns, each of which lies in a macroscale cell:
///
///     M x′ = −K x + Σ (g f + g′ c) + Sᵀ N(S x, t)      for each field.
///
/// A lattice makes one, and so do a program's finite elements. It never changes, and its methods are
/// collective.
class FineModel {
public:
  virtual ~FineModel() = default;

  virtual std::size_t n_fields() const = 0;
  virtual const FieldModel &field(std::size_t which) const = 0;

  /// N is evaluated on averages over parts of the macroscale cells, or if `is_exact` at every unknown. The
  /// model and the amplitudes must outlive the terms.
  virtual std::vector<std::unique_ptr<PointTerms>> terms_on(const Amplitudes &amplitudes,
                                                            bool is_exact) const = 0;

  /// How the data vary in these times, and how N does while the field has these values.
  virtual std::vector<Variation> variations(Interval times) const = 0;
  virtual std::vector<Variation> variations_of_terms(Interval /*times*/, Interval /*values*/) const {
    return {};
  }

  /// M x at the start.
  virtual std::vector<double> initial_load(std::size_t which) const;

  /// The weights that make a mean over the domain, times some values of the unknowns.
  virtual std::vector<double> weighted(std::size_t which, std::span<const double> values) const = 0;

  /// Of the field, with any values that its walls hold.
  virtual Interval range_of(std::size_t which, double t, std::span<const double> unknowns) const;

  /// Whether a factorisation beats multigrid for so many solves with M and K.
  virtual bool factors_for(std::size_t n_solves) const = 0;

  /// The fastest way to about so many solves with a field's M and K, to this tolerance. The model must
  /// outlive it.
  virtual std::unique_ptr<Inverse> inverse(std::size_t which, std::size_t n_solves, double tolerance) const {
    return inverse_of(*field(which).pencil, factors_for(n_solves), tolerance);
  }

  /// Such as "x = 1, y = 0.5".
  virtual std::string describe_cell(int cell) const = 0;

  MPI_Comm communicator() const { return field(0).pencil->communicator; }

  std::shared_ptr<const Cells> cells;
  std::size_t dimension = 0;

  /// Of the run that it is for.
  Interval times;

  /// Whatever the data, they start at once. A space must follow what that stirs up at this rate.
  double least_rate = 0;
};

/// Sums of a load's entries with scattered weights, which tell it from others. A hash of the entries would
/// not do, as their last bits depend on its scale.
struct Sketch {
  /// Collective.
  Sketch(const SparseVector &load, const Pencil &fine);

  /// A hash of a number's first seven digits.
  static std::uint64_t rounded(double number);

  /// One of those sums, and a hash of the others over it.
  double scale;
  std::uint64_t shape;
};

/// The spaces of all its unknowns. `tolerance` is that of multigrid.
Spaces whole_spaces(const FineModel &model, bool is_direct, double tolerance);

} // namespace holistic
