#include "frontends/deal_ii/box/box_jacobian.h"

#include "frontends/deal_ii/jacobian.h"
#include "grid/block.h"
#include "grid/transfer.h"

#include <algorithm>

namespace holistic {

namespace {

/// Along one axis, points of one colour are too far apart for any rate to read two of them. So one product
/// with the Jacobian gives all their columns.
class Colours {
public:
  Colours(const Grid &grid, std::size_t axis, int reach)
      : n_points(static_cast<std::int64_t>(grid.all()[axis].size)), reach(reach),
        n_runs(std::max<std::int64_t>(n_points / (2 * reach + 1), 1)),
        is_periodic(axis < grid.dimension() && grid.axes[axis].periodic) {}

  std::size_t size() const { return static_cast<std::size_t>((n_points + n_runs - 1) / n_runs); }

  std::size_t of(std::int64_t point) const {
    const std::int64_t run = point * n_runs / n_points;
    return static_cast<std::size_t>(point - (run * n_points + n_runs - 1) / n_runs);
  }

  /// The point of a colour that another's rate reads. It is not wrapped round.
  std::optional<std::int64_t> near(std::int64_t point, std::size_t colour) const {
    for (std::int64_t other = point - reach; other <= point + reach; ++other)
      if (const std::int64_t image = wrap(other, n_points);
          (is_periodic || image == other) && of(image) == colour)
        return other;
    return std::nullopt;
  }

private:
  std::int64_t n_points, reach, n_runs;
  bool is_periodic;
};

class BoxJacobian final : public Jacobian::Implementation {
public:
  BoxJacobian(std::shared_ptr<BoxOperatorRecord> given, const BoxRun &run, double t,
              std::span<const double> u)
      : record(std::move(given)), discretisation(run.discretisation()), time(t - run.start),
        state(record->vectors.read(u)), shape(discretisation->scheme->shape()),
        tangent(*discretisation->scheme->offers().tangent) {}

  void multiply(std::span<const double> vector, std::span<double> product) override {
    record->require_fit(false, vector);
    record->require_fit(false, product);
    apply(record->vectors.read(vector), product);
  }

  Distribution entries() const override {
    record->mesh.dofs.require_fit(true);
    return record->mesh.dofs;
  }

  std::vector<MatrixRow> rows(const Distribution &entries) override {
    const Grid &grid = shape.grid;
    const std::array<int, max_dimension> reach = tangent.reach();
    const std::array colours{Colours(grid, 0, reach[0]), Colours(grid, 1, reach[1]),
                             Colours(grid, 2, reach[2])};
    const Box nearby = grid.owned.size() > 0 ? grid.widened(grid.owned, std::ranges::max(reach)) : Box();
    Transfer dofs(grid, {nearby}, shape.fields.size());
    dofs.exchange(record->vectors.read(std::vector<double>(entries.owned.begin(), entries.owned.end())));

    std::vector<MatrixRow> all(entries.owned.size());
    std::vector<double> values(all.size()), columns(all.size());
    for (std::size_t field = 0; field < shape.fields.size(); ++field)
      for_each_phase({colours[0].size(), colours[1].size(), colours[2].size()}, [&](const Phases &colour) {
        std::vector<double> probe(shape.size()), reached(shape.size(), -1);
        for_each_point(grid.owned, [&](const GridPoint &point) {
          GridPoint column{};
          for (std::size_t axis = 0; axis < max_dimension; ++axis)
            if (const auto near = colours[axis].near(point[axis], colour[axis]))
              column[axis] = *near;
            else
              return;
          const std::size_t place = grid.owned.offset_of(point);
          shape.field(field, std::span(probe))[place] =
              Phases{colours[0].of(point[0]), colours[1].of(point[1]), colours[2].of(point[2])} == colour ? 1
                                                                                                          : 0;
          for (std::size_t row = place; row < reached.size(); row += shape.extent().stride())
            reached[row] = dofs.values(0, field)[nearby.offset_of(column)];
        });
        apply(probe, values);
        record->vectors.write(reached, columns);
        for (std::size_t i = 0; i < all.size(); ++i)
          if (values[i] != 0 && columns[i] >= 0)
            all[i].emplace_back(static_cast<std::uint64_t>(columns[i]), values[i]);
      });
    return all;
  }

private:
  void apply(std::span<const double> direction, std::span<double> product) {
    std::vector<double> change(state.size());
    record->calls.during([&] { tangent.multiply(time, state, direction, change); });
    record->vectors.write(change, product);
  }

  std::shared_ptr<BoxOperatorRecord> record;
  std::shared_ptr<Discretisation> discretisation;
  double time;
  std::vector<double> state;
  StateShape shape;
  Tangent &tangent;
};

} // namespace

Jacobian box_jacobian(const std::shared_ptr<BoxOperatorRecord> &record, double t, std::span<const double> u) {
  return Jacobian(std::make_shared<BoxJacobian>(record, *record->run_of(t, u, false), t, u));
}

} // namespace holistic
