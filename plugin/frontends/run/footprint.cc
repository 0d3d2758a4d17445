#include "frontends/run/footprint.h"

#include "compatibility/format.h"
#include "formulas/raster.h"
#include "frontends/parameters/task.h"
#include "frontends/run/progress.h"
#include "frontends/run/recorder.h"
#include "parallel/ram.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

double ram_of_elements(const Setup &setup) {
  Problem problem = setup.problem();
  ConstructionPointer construction = setup.scheme.choice_for(problem);
  if (const auto level = level_of(setup)) {
    const Approach approach = construction->at(problem, *level);
    problem.axes = approach.axes;
    construction = approach.construction ? approach.construction : construction;
  }
  double n_elements = 1;
  for (const Axis &axis : problem.axes)
    n_elements *= static_cast<double>(axis.n_elements);
  const Footprint bytes = construction->footprint(problem);
  const double stepper = setup.time.stepping.method ? setup.time.stepping.method->bytes_per_unknown : 0;
  const double of_fields =
      static_cast<double>(problem.n_fields()) *
      (std::min(stepper, bytes.most_for_stepper) * n_elements +
       8 * std::pow(setup.output.subgrid_points, setup.axes().size()) * setup.n_elements());
  return n_elements * (bytes.shared + (setup.output.estimates_error ? bytes.of_estimate : 0)) +
         static_cast<double>(setup.n_members.value_or(1)) *
             (bytes.of_member * n_elements + of_fields + bytes.fixed);
}

/// The raster that sets the size of a medium's lattice, if one does.
const InputRaster *raster_of_lattice(const Setup &setup) {
  const std::int64_t finest = setup.construction()->best_divided(setup.problem());
  const auto found = std::ranges::find(setup.rasters, finest,
                                       [](const InputRaster &input) { return input.raster->shape()[0]; });
  return found != setup.rasters.end() && finest >= setup.n_along_x() ? &*found : nullptr;
}

double ram_of_input(const Setup &setup, const InputSize &input, int n_ranks) {
  return input.bytes * (input.is_shared_out ? static_cast<double>(setup.n_members.value_or(1)) : n_ranks);
}

} // namespace

double ram_needed(const Setup &setup, int n_ranks) {
  double bytes = ram_of_elements(setup);
  for (const InputSize &input : setup.input_sizes)
    bytes += ram_of_input(setup, input, n_ranks);
  return bytes;
}

std::optional<std::string> ram_shortage(const Setup &setup, MPI_Comm communicator) {
  const int n_ranks = n_ranks_of(communicator);
  const double needed = ram_needed(setup, n_ranks) / n_ranks;
  const double available = ram_of_rank(communicator);
  if (needed <= available)
    return std::nullopt;
  for (const InputSize &input : setup.input_sizes)
    if (ram_of_input(setup, input, n_ranks) > ram_of_elements(setup))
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

Setup within_ram(Setup setup, MPI_Comm communicator) {
  if (const auto shortage = ram_shortage(setup, communicator))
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
