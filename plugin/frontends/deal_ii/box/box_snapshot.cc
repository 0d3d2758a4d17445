#include "frontends/deal_ii/box/box_snapshot.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "grid/transfer.h"
#include "support/quadrature.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// Six samples follow a wave of 0.7 radians between them to about 1e-3.
int usual_parts(const Problem &problem) {
  std::optional<Roughness> worst;
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    for (Data source : {problem.load(field), problem.initial[field]}) {
      source.expand_short_waves(problem.axes);
      for (const Data::Product &product : source.products)
        worst = worse(worst, product.roughness(problem.axes, problem.end_time));
    }
  constexpr double most_samples_on_rank = 2e7;
  const auto dimension = static_cast<double>(problem.axes.size());
  const double n_cells = static_cast<double>(elements_of(problem.axes).size() * problem.n_fields());
  const double room =
      std::pow(most_samples_on_rank * n_ranks_of(problem.communicator) / n_cells, 1 / dimension);
  const double wanted = std::ranges::max(worst.value_or(Roughness{})) / 0.7;
  return static_cast<int>(std::max(std::min({wanted, room, dimension == 2 ? 64. : 16.}), 4.));
}

} // namespace

BoxSnapshot::BoxSnapshot(const Discretisation &discretisation, double t, std::span<const double> u,
                         const Box &cells, std::optional<unsigned int> given_parts)
    : axes(discretisation.problem.axes) {
  if (given_parts == 0U || given_parts > 64U)
    throw InputError("subgrid_field() takes from 1 to 64 parts");
  n_parts = given_parts ? static_cast<int>(*given_parts) : usual_parts(discretisation.problem);
  const StateShape shape = discretisation.scheme->shape();
  const Grid fine = shape.grid.subdivided(n_parts);
  std::vector<double> frame = discretisation.subgrid_frame(t, u, n_parts);
  if (!is_finite_on_all_ranks(frame, fine.communicator))
    throw RunError("the subgrid field is not finite, so the state or the data are not");

  if (cells.size() > 0)
    points = covered = shape.grid.widened(cells, 1);
  for (std::size_t axis = 0; cells.size() > 0 && axis < axes.size(); ++axis) {
    if (!axes[axis].periodic)
      covered[axis] = overlap(covered[axis], elements_of(axes)[axis]);
    points[axis] = between(covered[axis].first * n_parts, covered[axis].end() * n_parts + 1);
  }
  Transfer transfer(fine, {points}, shape.fields.size());
  transfer.exchange(frame);
  frame = {};
  for (std::size_t field = 0; field < shape.fields.size(); ++field)
    std::ranges::copy(transfer.values(0, field), std::back_inserter(samples));
}

// The field has kinks between the cells, so a stencil stays within one.
BoxSnapshot::Stencil BoxSnapshot::stencil_at(const Position &place, std::size_t a, int order) const {
  const Axis &axis = axes[a];
  constexpr double slack = 1e-5;
  const auto low = static_cast<double>(covered[a].first), high = static_cast<double>(covered[a].end());
  double where = (place[a] - axis.low) / axis.spacing();
  if (const auto period = static_cast<double>(axis.n_elements); axis.periodic)
    where -= period * std::floor((where - low + slack) / period);
  if (!(low - slack <= where && where <= high + slack) || covered.size() == 0)
    throw InputError(fmt::format("the subgrid field was asked for at {}, outside this rank's cells",
                                 describe_place(place, axes.size())));
  const double cell = std::clamp(std::floor(where), low, high - 1), part = (where - cell) * n_parts;

  constexpr std::array nodes{0., 1., 2., 3., 4., 5.};
  Stencil stencil{.size = std::min(nodes.size(), static_cast<std::size_t>(n_parts) + 1)};
  const double first = std::clamp(std::floor(part) - 2, 0., n_parts + 1. - static_cast<double>(stencil.size));
  stencil.first = static_cast<std::int64_t>(cell * n_parts + first);
  const std::span<const double> used = std::span(nodes).first(stencil.size);
  for (std::size_t i = 0; i < stencil.size; ++i)
    stencil.weights[i] = order == 0 ? lagrange_basis(used, i, part - first)
                                    : lagrange_slope(used, i, part - first) * n_parts / axis.spacing();
  return stencil;
}

double BoxSnapshot::at(const Position &place, std::size_t field, const Orders &orders) const {
  std::array<Stencil, max_dimension> along;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    along[axis] = stencil_at(place, axis, orders[axis]);
  const auto &[x, y, z] = along;
  const double *first = &samples.at(field * points.size() + points.offset_of({x.first, y.first, z.first}));
  double sum = 0;
  for_each_phase({x.size, y.size, z.size}, [&](const Phases &i) {
    sum += along[0].weights[i[0]] * along[1].weights[i[1]] * along[2].weights[i[2]] *
           first[i[0] + points[0].size * (i[1] + points[1].size * i[2])];
  });
  return sum;
}

} // namespace holistic
