#include "frontends/studies/lattice_truth.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The cells that a point of another grid stands for along an axis, and how much of each.
struct Span {
  std::int64_t first;
  std::vector<double> weights{};
};

Span span_of(const Grid &grid, std::size_t axis, std::int64_t point, const Axis &cells) {
  const Axis &own = grid.axes[axis];
  const double centre = (grid.position(axis, point) - cells.low) / cells.spacing();
  // A grid value is the mean over one cell's length about it.
  const double half =
      grid.form == Form::finite_volume ? own.spacing() / own.n_parts / cells.spacing() / 2 : 0.5;
  Span span{static_cast<std::int64_t>(std::floor(centre - half + 1e-9))};
  for (auto low = static_cast<double>(span.first); low < centre + half - 1e-9; ++low)
    span.weights.push_back(std::min(low + 1, centre + half) - std::max(low, centre - half));
  return span;
}

/// Over the material, as a frame's are.
std::vector<double> averages_on(const Grid &grid, const std::vector<Axis> &cells,
                                std::span<const double> values, std::span<const double> material) {
  const Box all = elements_of(cells);
  std::vector<double> averages;
  for_each_point(grid.owned, [&](const GridPoint &point) {
    std::array<Span, max_dimension> spans{{{0, {1.}}, {0, {1.}}, {0, {1.}}}};
    for (std::size_t axis = 0; axis < cells.size(); ++axis)
      spans[axis] = span_of(grid, axis, point[axis], cells[axis]);
    double sum = 0, volume = 0, plain_sum = 0, plain_volume = 0;
    for_each_phase({spans[0].weights.size(), spans[1].weights.size(), spans[2].weights.size()},
                   [&](const Phases &step) {
                     GridPoint cell{};
                     double weight = 1;
                     for (std::size_t a = 0; a < cells.size(); ++a) {
                       cell[a] = spans[a].first + static_cast<std::int64_t>(step[a]);
                       cell[a] = cells[a].periodic ? wrap(cell[a], all[a].end())
                                                   : std::clamp<std::int64_t>(cell[a], 0, all[a].end() - 1);
                       weight *= spans[a].weights[step[a]];
                     }
                     const std::size_t i = all.offset_of(cell);
                     sum += weight * material[i] * values[i];
                     volume += weight * material[i];
                     plain_sum += weight * values[i];
                     plain_volume += weight;
                   });
    averages.push_back(volume > 0 ? sum / volume : plain_sum / plain_volume);
  });
  return averages;
}

} // namespace

LatticeTruth::LatticeTruth(Setup setup, const ConstructionPointer &lattice) {
  setup.scheme.candidates = {lattice};
  setup.time.stepping = {.relative_tolerance = std::min(setup.time.stepping.relative_tolerance, 1e-6)};
  Simulation simulation(task_of(setup, MPI_COMM_SELF));
  const FineField &fine = *simulation.scheme().offers().fine_field;
  Snapshots frames;
  simulation.run([&](const Frame &frame) {
    if (frame.index == 0)
      return;
    frames.times.push_back(frame.time);
    frames.values.push_back(fine.fine_values(frame.time, simulation.state()));
  });
  description = fmt::format("the lattice of {} cells", describe_elements(fine.fine_grid().axes));
  truth = [frames = std::move(frames), material = fine.fine_material(), axes = fine.fine_grid().axes,
           size = elements_of(fine.fine_grid().axes).size()](const Grid &grid, double t) {
    const std::span<const double> values = frames.at(t);
    std::vector<double> fields;
    for (std::size_t first = 0; first < values.size(); first += size)
      std::ranges::copy(
          averages_on(grid, axes, values.subspan(first, size), std::span(material).subspan(first, size)),
          std::back_inserter(fields));
    return fields;
  };
}

} // namespace holistic
