#include "simulation/footprint.h"

#include "compatibility/format.h"
#include "parallel/memory.h"
#include "schemes/media/resolution.h"
#include "simulation/progress.h"
#include "simulation/recorder.h"
#include "simulation/simulation.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The matrices, multigrid and the estimate's vectors take about the same for each cell. So do V and the
/// memories.
double memory_of_medium(const Setup &setup) {
  const MediumOptions &options = *setup.scheme.medium;
  const Resolution resolution = resolution_of(outline_of(setup), options);
  const Phases &refinement = resolution.refinement;
  const std::size_t dimension = setup.axes().size();
  const auto n_cells = static_cast<double>(refinement[0] * refinement[1] * refinement[2]);
  const auto near = [&](int reach) {
    return std::min(std::pow(2 * reach + 1, dimension), setup.n_elements());
  };
  const int width = options.width_in(dimension);
  const bool checks_finer =
      setup.output.estimates_error && resolution.checks_finer(setup.accuracy.has_value());
  const double shared =
      n_cells * (500 + 150 * static_cast<double>(dimension)) *
          (checks_finer ? 0.4 + std::exp2(dimension) : 1) +
      (options.is_lattice ? 0 : n_cells * (8 * near(width) + 100) + 150 * near(2 * width + 1));
  const double own =
      n_cells * (options.is_lattice ? 1200 : 60) + 8 * std::pow(setup.output.subgrid_points, dimension);
  return static_cast<double>(setup.fields.size()) * setup.n_elements() *
         (shared + static_cast<double>(setup.n_members.value_or(1)) * own);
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
  return fmt::format(
      "{}: domain.elements: {} elements{} need about {} of memory on each of {} ranks, and each has "
      "{} here; use fewer, or more nodes",
      setup.file.string(), describe_elements(setup.axes()),
      setup.n_members ? fmt::format(" in each of {} ensemble.members", *setup.n_members) : "",
      describe_bytes(needed), n_ranks_of(communicator), describe_bytes(available));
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
