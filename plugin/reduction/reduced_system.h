#pragma once

#include "fine/model.h"
#include "reduction/mass_balance.h"
#include "reduction/rational_step.h"
#include "schemes/stiff_part.h"
#include "support/exponential_weights.h"
#include "support/infinity.h"

namespace holistic {

/// The spaces on which a model's fields are solved.
struct Reduction {
  Spaces spaces{};
  /// Whether they hold every unknown, and whether implicit stages are solved by a factorisation.
  bool is_whole = false, is_direct = false;
  /// The error that exponential steps may make, over the response to the data. Without one they make about
  /// 1e-5 in the decay, and under 1e-4 in following a wave.
  std::optional<double> step_tolerance{};
};

/// A FineModel on a space B for each field, as the steppers see it. Every method is collective.
///
///     (BᵀMB) a′ = −(BᵀKB) a + Bᵀ(loads + point terms),      x = B a.
///
/// A load's g′ c has no meaning where g jumps. So the state is not a, but b = a − Σ g e with e = (BᵀMB)⁻¹ Bᵀ
/// c. It is the projection of the whole field, and stays continuous.
class ReducedSystem final : public OdeSystem,
                            private StiffPart,
                            private ExponentialStep,
                            private SteadySolve,
                            public ExactSplit {
public:
  ReducedSystem(std::shared_ptr<const FineModel> model, Reduction reduction);

  StateExtent extent() const override { return amplitudes.extent; }
  void evaluate(double t, std::span<const double> u, std::span<double> rate) override;
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override;
  void describe(RateTraits &traits) const override;
  std::string place_of_largest(std::span<const double> u) const override;
  bool has_rest() const override { return !rest.empty(); }

  const Space &space(std::size_t field) const { return *amplitudes.spaces[field]; }

  /// Sets a field's part of a state to the nearest to that with this M x.
  void project(std::size_t field, std::span<const double> mass_load, std::span<double> u) const;
  std::vector<double> initial_state() const;

  /// The g of those loads that have a c.
  std::vector<double> wall_signals(double t) const;

  /// A field's x = B (b + Σ g e), with those at these values. Without any it is B b.
  std::vector<double> unknowns_of(std::size_t field, std::span<const double> u,
                                  std::span<const double> signals = {}) const;

  /// The right side without −(BᵀKB) b.
  std::vector<double> loads_at(double t, std::span<const double> u);

  /// A value of the field at which a point term is not finite.
  std::optional<double> undefined_at(double t, std::span<const double> u);

  /// As PointTerms::widen() has found them, in all the states whose bounds have been asked for.
  Interval values_reached() const { return reached; }

  const std::shared_ptr<const FineModel> model;
  const Reduction reduction;
  const Amplitudes amplitudes;

private:
  struct Separated {
    std::size_t field;
    std::function<double(double)> signal;
    /// e, if there is a c.
    std::optional<std::vector<double>> shift{};
    SparseVector load{};
    /// The signal in the latest drive().
    double strength = 0;
    /// The load divided by the mass, once a stage has needed it.
    std::optional<SparseVector> rate{};
  };

  std::vector<double> amplitudes_of(std::span<const double> u, std::span<const double> signals) const;
  void add_terms(const std::vector<PointTerms *> &some, double t, std::span<const double> u,
                 std::span<double> load) const;
  void add_separated_loads(double t, std::span<double> load) const;
  void add_loads(double t, std::span<const double> u, std::span<double> load) const;
  void diffusion_load(std::span<const double> u, std::span<double> load) const;
  void divide_by_mass(std::span<double> load) const;

  void stiff_rate(double t, std::span<const double> u, std::span<double> rate) override;
  void rest_rate(double t, std::span<const double> u, std::span<double> rate) override;
  void multiply(std::span<const double> vector, std::span<double> product) override;
  void linearise(double /*t*/, std::span<const double> /*u*/) override {}
  bool factor(double scale) override;
  void apply_inverse(std::span<double> values) override;

  /// It is exact for data that are parabolas in the step. Only on modes may point terms hold the fields, and
  /// it is then Cox and Matthews' rule of fourth order.
  void exponential_step(const StageTimes &times, double step, std::span<double> u) override;
  void settle(double t, std::span<double> u) override;
  void step_on_modes(const StageTimes &times, double step, std::span<double> u);
  void step_by_solves(const StageTimes &times, double step, std::span<double> u);
  /// The load without the decay. On modes it is divided by the mass.
  void drive(double t, std::span<const double> u, std::vector<double> &load);
  /// With the factors.
  void solve(std::span<double> load);

  /// Whether this is the state that was noted last, which it then becomes. A step asks the same more than
  /// once.
  bool is_latest(std::span<const double> u, std::optional<std::vector<double>> &latest,
                 bool is_same_time = true) const;

  std::vector<Separated> separated;
  std::vector<std::unique_ptr<PointTerms>> terms;
  /// Those that hold no field go into the implicit stages, with the diffusion that balances them.
  std::vector<PointTerms *> given, rest;

  double fastest_rate = 0, settling_time = 0;
  bool flows = false, is_modal;
  /// Whether the loads are too many to keep each one's rate.
  bool sums_loads = false;
  std::vector<std::unique_ptr<Inverse>> inverses;
  /// For each field whose mass K conserves.
  std::vector<std::optional<MassBalance>> balances;
  double factored = 0;

  /// Laid out as a state, for the latest step.
  std::vector<ExponentialWeights> weights;
  double weighted_step = 0;
  std::optional<RationalStep> rational;
  /// The separated loads' part of the latest drive().
  std::vector<double> driven;
  double driven_time = std::nan("");

  std::vector<double> scratch, diffusion_rate;
  std::optional<std::vector<double>> diffused, bounded;
  double bounded_time = 0;
  CoefficientBounds bounds;
  Interval reached{infinity, -infinity};
};

} // namespace holistic
