#include "simulation/preflight.h"

#include "simulation/progress.h"
#include "simulation/recorder.h"
#include "stepping/explicit_steppers.h"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace holistic {

namespace {

/// The memory of this node, or of the job's control group on it.
double node_memory() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  std::filesystem::path group = "/";
  for (std::string line; std::getline(groups, line);)
    if (line.starts_with("0::/"))
      group = line.substr(3);
  for (bool is_top = false; !is_top; group = group.parent_path()) {
    is_top = !group.has_relative_path();
    if (double limit = 0; std::ifstream("/sys/fs/cgroup" / group.relative_path() / "memory.max") >> limit)
      bytes = std::min(bytes, limit);
  }
  return bytes;
}

double memory_of_rank(MPI_Comm communicator) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  double bytes = node_memory() / n_ranks_of(node);
  MPI_Comm_free(&node);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return -max_over_ranks(-bytes, communicator);
}

std::optional<std::string> periodicity_warning(const SpaceTimeFunction &field, const Domain &domain) {
  constexpr std::size_t n_samples = 257;
  const double length = domain.right - domain.left;
  const double near = 1e-7 * length;
  std::vector<double> x{domain.left, domain.left + near, domain.right - near, domain.right};
  for (std::size_t i = 1; i < n_samples; ++i)
    x.push_back(domain.left + length * static_cast<double>(i) / n_samples);
  std::vector<double> u(x.size());
  field(x, 0, u);
  const auto [least, most] = std::minmax_element(u.begin(), u.end());
  const double scale = *most - *least + 1e-7 * std::abs(*most);
  // A kink may well be meant, but a slight one is the mark of a rounded 2π.
  const double kink = std::abs((u[1] - u[0]) - (u[3] - u[2])) / near * length / scale;
  if (std::abs(u[3] - u[0]) > 1e-5 * scale)
    return fmt::format(
        "initial: the field is not periodic: it is {:.6g} at x = {:g} and {:.6g} at x = {:g}. For 2π, "
        "write 2*pi",
        u[0], domain.left, u[3], domain.right);
  if (kink > 5e-3 && kink < 0.1)
    return "initial: the field is not quite periodic: its slope differs at the two ends. For 2π, write 2*pi";
  return std::nullopt;
}

} // namespace

double memory_needed(const Setup &setup) {
  const TimeMethod method = setup.time.stepping.method;
  const double stepper = method == TimeMethod::imex || method == TimeMethod::implicit ? 800
                         : method == TimeMethod::adaptive                             ? 120
                                                                                      : 0;
  const double per_element = setup.scheme.bytes_per_element + stepper + 8. * setup.output.subgrid_points +
                             (setup.forcing ? setup.scheme.forcing_bytes_per_element : 0);
  // Each member has its own scheme, and so its own copy of a closure.
  const double per_member = setup.scheme.holistic ? 1.2e6 : 50e3;
  return static_cast<double>(setup.n_members.value_or(1)) *
         (per_element * static_cast<double>(setup.domain.n_elements) + per_member);
}

std::optional<std::string> memory_shortage(const Setup &setup, MPI_Comm communicator) {
  const double needed = memory_needed(setup) / n_ranks_of(communicator);
  const double available = memory_of_rank(communicator);
  if (needed <= available)
    return std::nullopt;
  return fmt::format(
      "{}: domain.elements: {} elements{} need about {} of memory on each of {} ranks, and each has "
      "{} here; use fewer, or more nodes",
      setup.file.string(), setup.domain.n_elements,
      setup.n_members ? fmt::format(" in each of {} ensemble.members", *setup.n_members) : "",
      describe_bytes(needed), n_ranks_of(communicator), describe_bytes(available));
}

double output_size(const Setup &setup) {
  double per_frame = 0;
  for (const OutputSeries &series : series_of(setup, Layout(setup.domain, Form::grid_value, MPI_COMM_SELF)))
    for (const std::string &name : setup.output.formats) {
      const Format format = format_named(name);
      per_frame += double(series.n_rows) *
                   (format.bytes_per_row + format.bytes_per_value * double(series.columns.size()));
    }
  return per_frame * double(Clock(setup.time.end, setup.output.interval).n_outputs_left());
}

std::vector<std::string> likely_slips(const Setup &setup, const Simulation &simulation) {
  std::vector<std::string> slips;
  if (setup.domain.periodic())
    if (const auto warning = periodicity_warning(setup.initial(setup.domain), setup.domain))
      slips.push_back(*warning);
  if (const SourcePointer &forcing = simulation.problem().forcing)
    for (const std::string &warning : forcing->warnings(setup.domain))
      slips.push_back(warning);
  else if (setup.n_members)
    slips.emplace_back("ensemble: without a forcing, all members are the same");
  if (const Problem &problem = simulation.problem(); problem.forcing && problem.forcing->is_stochastic() &&
                                                     !problem.forcing->is_ito() &&
                                                     multiplies_forcing(problem.pde) && !problem.pde.lattice)
    slips.emplace_back(
        "forcing: white noise that multiplies u has no limit on fine grids in Stratonovich's sense, "
        "since its drift grows as 1/H; set `calculus: ito` on the noise, which has one");
  if (const auto step = simulation.fixed_step(); step && *step > simulation.stability_limit())
    slips.push_back(
        fmt::format("time.step: {:g} is beyond the stability limit of {}, about {:.3g}; shorten it, set it "
                    "to auto, or use time.method: imex",
                    *step, simulation.stepper().name(), simulation.stability_limit()));
  if (const auto step = simulation.fixed_step();
      step && setup.time.stepping.method == TimeMethod::automatic && simulation.stepper().name() == "imex")
    if (const double limit = rk4_stability_limit(simulation.scheme().spectral_bounds(0, simulation.state()));
        *step > limit)
      slips.push_back(fmt::format("time.step: {:g} is beyond the stability limit of rk4, about {:.3g}, so "
                                  "the run takes imex; if you mean that, set time.method: imex",
                                  *step, limit));
  return slips;
}

std::optional<std::string> cell_reynolds_warning(const Setup &setup, const Simulation &simulation,
                                                 double reynolds) {
  const double limit = simulation.diagnostics().cell_reynolds_limit;
  if (reynolds <= limit)
    return std::nullopt;
  return fmt::format(
      "the cell Reynolds number is {:.3g} at t = {:g}, and this scheme bears {:.3g}; expect large "
      "errors or a blow-up with fewer than {:.10g} elements",
      reynolds, simulation.clock().time(), limit,
      std::ceil(static_cast<double>(setup.domain.n_elements) * reynolds / limit));
}

} // namespace holistic
