#pragma once

#include "schemes/capabilities.h"
#include "tensor/beats.h"
#include "tensor/monitor.h"
#include "tensor/rate_plan.h"
#include "tensor/responses.h"

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The field u = VU + w: what w adds to the nonlinear terms, and u itself in frames.
class Subgrid final : public ClosureError {
public:
  /// There are responses and layers for each field, or for none. All that is referred to must outlive this.
  Subgrid(const Problem &problem, const TensorGrid &grid, HeldWalls &walls, Monitor &monitor,
          std::optional<ShortWaves> waves, std::vector<Formula> layers, std::vector<Responses> responses);

  /// Adds P(N(VU + w) − N(VU)) for each term N, but for the part that is in w already.
  void feed_back(const RestState &rest, RatePlan &plan, Inputs &inputs);

  /// Sets the fields at the owned points of the grid subdivided into `n_parts`. Collective.
  void show(double t, std::span<const double> u, int n_parts, Inputs &inputs, std::span<double> fields);
  void watch() override;
  std::vector<double> unseen_errors(double /*t*/, std::span<const double> /*u*/) const override {
    return unseen.value();
  }

private:
  struct View {
    PointFormulas formulas;
    Tiling tiling;
  };
  /// The largest magnitudes of some parts of one field's w.
  struct Sizes {
    double leading = 0, correction = 0, self_correction = 0, response = 0;
  };

  /// The points that resolve a term of this degree in the waves and the widespread responses.
  Phases counts_for(int degree, bool has_responses) const;
  View &view_at(int n_parts, Inputs &inputs);
  Responses::Drift drift_of(std::size_t field, const std::vector<Interval> &ranges) const;
  std::vector<double> judge(std::vector<Sizes> sizes, const std::vector<Interval> &ranges,
                            std::span<const double> u) const;

  const Problem &problem;
  const TensorGrid &grid;
  HeldWalls &walls;
  Monitor &monitor;
  std::optional<ShortWaves> waves;
  std::vector<Formula> layers;
  std::vector<Responses> responses;
  std::unique_ptr<Beats> beats;
  std::map<int, View> views;
  /// Nothing until it is watched.
  std::optional<std::vector<double>> unseen;
};

} // namespace holistic
