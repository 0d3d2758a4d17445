#pragma once

#include "schemes/construction.h"

namespace holistic {

/// A scheme whose unknowns are the grid values of any fields.
class BoxScheme : public Scheme {
public:
  explicit BoxScheme(Problem given) : problem(std::move(given)), whole_initial(problem.initial) {}

  std::vector<double> initial_frame(const Grid &grid) const final;
  std::vector<Interval> initial_ranges() const final;

  void describe(RateTraits &traits) const final;

  /// Each stage has its exchange, which reaches twice as far where terms are projected.
  double halo_size() const final { return 6 * static_cast<double>(problem.n_fields()); }

protected:
  const Problem problem;
  /// A closure may keep some waves of the initial fields off the grid, and out of its problem.
  std::vector<Data> whole_initial;
};

/// Makes one kind of those schemes.
class BoxConstruction : public Construction {
public:
  BoxConstruction(std::string name, SchemeMaker maker)
      : Construction(std::move(name)), maker(std::move(maker)) {}

  std::optional<Obstacle> obstacle(const Problem &problem) const override;
  std::unique_ptr<Scheme> make(const Problem &problem) const final { return maker(problem); }
  double expected_error(const Problem & /*problem*/) const override { return 0.002; }
  Work work(const Problem &problem) const final;
  Footprint footprint(const Problem &problem) const final;
  std::vector<std::string> warnings(const Problem &problem) const final;
  Level first_level(const Problem &problem) const final;

private:
  SchemeMaker maker;
};

/// At the owned points: the data's averages with the hat function where they are rough, and elsewhere their
/// values.
std::vector<double> averages_of(Data data, const Grid &grid, double t);

} // namespace holistic
