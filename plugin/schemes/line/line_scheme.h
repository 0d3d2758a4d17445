#pragma once

#include "schemes/construction.h"
#include "schemes/line/line_problem.h"
#include <span>
#include <vector>

namespace holistic {

/// A scheme for one field on one axis.
class LineScheme : public Scheme {
public:
  explicit LineScheme(LineProblem problem) : problem(std::move(problem)) {}

  StateShape shape() const final { return {layout().grid(), {problem.field}, n_unknowns_per_point()}; }
  virtual const Layout &layout() const = 0;
  virtual std::size_t n_unknowns_per_point() const { return 1; }
  std::size_t n_local_unknowns() const { return layout().owned.size * n_unknowns_per_point(); }

  /// Sets `u` from the field at the start time t. Without `project` it is sampled or cell-averaged.
  virtual void start_from(const SpaceTimeFunction &field, double t, bool project, std::span<double> u) = 0;

  /// Sets values[i n + q] to the field at X_i + fractions[q] H, for the owned points i and the n fractions
  /// in [0, 1]. Values beyond a boundary are unspecified.
  virtual void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                           std::span<double> values) = 0;

  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) final;
  void initialize(std::span<double> u) final {
    start_from(problem.initial, problem.start_time, problem.project, u);
  }
  std::vector<double> initial_frame(const Grid &grid) const final {
    return as_frame(problem.initial, problem.start_time, grid);
  }
  std::vector<Interval> initial_ranges() const final;
  void describe(RateTraits &traits) const final;
  void archive_data(Archive &archive) const final;
  double halo_size() const final { return offers().derivatives ? offers().derivatives->bandwidth() : 1; }

  const LineProblem problem;
};

/// Makes one kind of those schemes.
class LineConstruction : public Construction {
public:
  /// Collective. Throws InputError on every rank.
  using Maker = std::function<std::unique_ptr<LineScheme>(const LineProblem &)>;

  /// For each element, about the most that an unforced explicit run takes, and what a forcing adds to it.
  struct Bytes {
    double unforced, of_forcing;
  };

  /// A scheme for PDEs would quietly solve something else for the equation of a lattice, and the other way
  /// round.
  enum class Takes { pdes, lattices, both };

  LineConstruction(std::string name, Maker maker, Bytes bytes, Takes takes = Takes::pdes)
      : Construction(std::move(name)), maker(std::move(maker)), bytes(bytes), takes(takes) {}

  std::optional<Obstacle> obstacle(const Problem &problem) const override;
  std::unique_ptr<Scheme> make(const Problem &problem) const override { return maker(on_line(problem)); }
  Work work(const Problem &problem) const final;
  Footprint footprint(const Problem &problem) const override;
  std::vector<std::string> warnings(const Problem &problem) const final;

private:
  Maker maker;
  Bytes bytes;
  Takes takes;
};

} // namespace holistic
