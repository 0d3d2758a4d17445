#include "simulation/footprint.h"

#include "compatibility/format.h"
#include "formulas/raster.h"
#include "parallel/memory.h"
#include "schemes/computed/closure_space.h"
#include "schemes/media/medium_equation.h"
#include "schemes/media/resolution.h"
#include "simulation/progress.h"
#include "simulation/recorder.h"
#include "simulation/simulation.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The profiles of a field's data that a medium keeps, each with a value for every cell.
double n_loads_of(const BoxProblem &problem, const MediumEquation &equation, std::size_t field) {
  BoxSource data = problem.forcing[field];
  if (!equation.source.is_zero())
    data.add(1, box_source(equation.source.expression()));
  data.expand_waves([](const PlaneWave &) { return true; });
  constexpr double shapes_of_moving_source = 16;
  double count = 1;
  for (const BoxSource::Product &product : data.products)
    count += !product.profile->is_steady() ? shapes_of_moving_source : product.signal ? 1 : 0;
  return count;
}

/// The matrices, multigrid and the estimate's vectors take about the same for each cell. So do V, each load
/// and each memory.
double memory_of_medium(const Setup &setup) {
  const MediumOptions &options = *setup.scheme.medium;
  const BoxProblem problem = outline_of(setup);
  const Resolution resolution = resolution_of(problem, options);
  const auto product = [](const Phases &counts) {
    return static_cast<double>(counts[0] * counts[1] * counts[2]);
  };
  const std::size_t dimension = setup.axes().size();
  const double n_cells = product(resolution.refinement),
               n_members = static_cast<double>(setup.n_members.value_or(1));
  const auto near = [&](int reach) {
    return std::min(std::pow(2 * reach + 1, dimension), setup.n_elements());
  };
  const int width = options.width_in(dimension);
  const bool checks_finer =
      setup.output.estimates_error && resolution.checks_finer(setup.accuracy.has_value());
  const double checked_cells = n_cells * (checks_finer ? std::exp2(dimension) : 1);
  double per_element = 0;
  for (std::size_t field = 0; const MediumEquation &equation : medium_equations(problem.system)) {
    const double n_loads = n_loads_of(problem, equation, field++);
    per_element +=
        (checked_cells + (checks_finer ? 0.4 * n_cells : 0)) * (500 + 150 * static_cast<double>(dimension)) +
        8 * n_loads *
            (checks_finer                   ? 2 * checked_cells
             : setup.output.estimates_error ? n_cells
                                            : 0) +
        8 * n_members * std::pow(setup.output.subgrid_points, dimension);
    if (options.is_lattice) {
      per_element += n_members * n_cells * (700 + 16 * n_loads);
      continue;
    }
    const double n_memories = std::min(5 + 6 * n_loads, double{most_memories});
    const double n_parts =
        equation.reaction.is_zero() ? 1 : product(reaction_parts(problem, options, resolution.refinement));
    per_element +=
        8 * n_cells * (near(width) + n_memories) + 150 * near(2 * width + 1) +
        n_members * (n_cells * (60 + 8 * n_loads) + 8 * (n_parts + 3) * (near(width) + n_memories));
  }
  return setup.n_elements() * per_element;
}

double memory_of_elements(const Setup &setup) {
  if (setup.scheme.medium)
    return memory_of_medium(setup);
  const double stepper = setup.time.stepping.method ? setup.time.stepping.method->bytes_per_unknown : 0;
  const double subgrid = 8 * std::pow(setup.output.subgrid_points, setup.axes().size());
  const double per_element = setup.is_box()
                                 ? static_cast<double>(setup.fields.size()) *
                                       (setup.scheme.bytes_per_box_unknown + std::min(stepper, 400.) +
                                        subgrid + (setup.forcing ? 24 : 0))
                                 : setup.scheme.bytes_per_element + stepper + subgrid +
                                       (setup.forcing ? setup.scheme.forcing_bytes_per_element : 0);
  // Each member has its own scheme, with its own kernels.
  const double per_member = setup.scheme.holistic || setup.is_box() ? 1.2e6 : 50e3;
  return static_cast<double>(setup.n_members.value_or(1)) * (per_element * setup.n_elements() + per_member);
}

/// The raster that sets the size of a medium's lattice, if one does.
const InputRaster *raster_of_lattice(const Setup &setup) {
  if (!setup.scheme.medium || setup.scheme.medium->refinement)
    return nullptr;
  const std::int64_t finest = raster_cells_of(outline_of(setup));
  const auto found = std::ranges::find(setup.rasters, finest,
                                       [](const InputRaster &input) { return input.raster->shape()[0]; });
  return found != setup.rasters.end() && finest >= setup.domain.n_elements ? &*found : nullptr;
}

double memory_of_input(const Setup &setup, const InputMemory &input, int n_ranks) {
  return input.bytes * (input.is_shared_out ? static_cast<double>(setup.n_members.value_or(1)) : n_ranks);
}

} // namespace

double memory_needed(const Setup &setup, int n_ranks) {
  double bytes = memory_of_elements(setup);
  for (const InputMemory &input : setup.input_memory)
    bytes += memory_of_input(setup, input, n_ranks);
  return bytes;
}

std::optional<std::string> memory_shortage(const Setup &setup, MPI_Comm communicator) {
  const int n_ranks = n_ranks_of(communicator);
  const double needed = memory_needed(setup, n_ranks) / n_ranks;
  const double available = memory_of_rank(communicator);
  if (needed <= available)
    return std::nullopt;
  for (const InputMemory &input : setup.input_memory)
    if (memory_of_input(setup, input, n_ranks) > memory_of_elements(setup))
      return fmt::format("{}: with this the run needs about {} of memory on each of {} ranks, and each has "
                         "{} here; make it smaller, or use {}",
                         input.place, describe_bytes(needed), n_ranks, describe_bytes(available),
                         input.is_shared_out ? "more nodes" : "fewer ranks on a node");
  if (const InputRaster *input = raster_of_lattice(setup))
    return fmt::format(
        "{}: {} has {:.3g} cells, and so the run needs about {} of memory on each of {} ranks, where each "
        "has {}; crop it, use more nodes, or average it by a smaller scheme.refinement",
        input->place, input->raster->name(), input->raster->n_cells(), describe_bytes(needed), n_ranks,
        describe_bytes(available));
  return fmt::format(
      "{}: domain.elements: {} elements{} need about {} of memory on each of {} ranks, and each has "
      "{} here; use fewer, or more nodes",
      setup.file.string(), describe_elements(setup.axes()),
      setup.n_members ? fmt::format(" in each of {} ensemble.members", *setup.n_members) : "",
      describe_bytes(needed), n_ranks_of(communicator), describe_bytes(available));
}

Setup within_memory(Setup setup, MPI_Comm communicator) {
  if (const auto shortage = memory_shortage(setup, communicator))
    throw InputError(*shortage);
  return setup;
}

double output_size(const Setup &setup) {
  double per_frame = 0;
  for (const OutputSeries &series : series_of(setup, Grid(setup.axes(), Form::grid_value, MPI_COMM_SELF)))
    for (const std::string &name : setup.output.formats) {
      const Format &format = formats().at(name);
      per_frame += double(series.points.all().size()) *
                   (format.bytes_per_row + format.bytes_per_value * double(series.columns.size()));
    }
  return per_frame * double(Clock(setup.time.end, setup.output.interval).n_outputs_left());
}

} // namespace holistic
