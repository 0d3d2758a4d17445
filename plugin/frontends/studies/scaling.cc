#include "frontends/studies/scaling.h"

#include "frontends/parameters/task.h"
#include "frontends/run/footprint.h"
#include "frontends/run/recorder.h"
#include "frontends/run/refinement.h"
#include "media/costs.h"
#include "parallel/ranks.h"
#include "solvers/pencil.h"

#include <holistic/errors.h>

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

bool has_more_ranks_than_cores(MPI_Comm communicator) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  cpu_set_t cores{};
  sched_getaffinity(0, sizeof cores, &cores);
  MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, node);
  const bool is_crowded = n_ranks_of(node) > CPU_COUNT(&cores);
  MPI_Comm_free(&node);
  return max_over_ranks(is_crowded ? 1 : 0, communicator) > 0;
}

double time_output(const Setup &setup, Ensemble &ensemble, MPI_Comm communicator) {
  OutputDirectory directory(setup.output.directory / "scale_frame", communicator);
  directory.clear({});
  Recorder recorder(setup, ensemble);
  recorder.open(directory);
  const double start = MPI_Wtime();
  recorder.record();
  const double seconds = max_over_ranks(MPI_Wtime() - start, communicator);
  directory.dissolve();
  return seconds;
}

} // namespace

double communication_seconds(const Traffic &traffic, const Interconnect &network, int n_ranks,
                             double n_local) {
  if (n_ranks == 1)
    return 0;
  const auto dimension = static_cast<double>(traffic.dimension);
  const double bytes = 2 * dimension * traffic.bytes_per_message * std::pow(n_local, 1 - 1 / dimension);
  return traffic.n_exchanges * ((std::pow(3., dimension) - 1) * network.latency + bytes / network.bandwidth) +
         traffic.n_reductions * std::ceil(std::log2(n_ranks)) * network.latency;
}

ScalingStudy::ScalingStudy(const Setup &given, MPI_Comm communicator, std::optional<std::int64_t> n_steps)
    : setup(given.for_trials()), communicator(communicator), n_steps(n_steps) {
  setup.n_members.reset();
  setup.observers.clear();
  setup.output.interval.reset();
  if (const auto shortage = ram_shortage(setup, communicator))
    throw InputError(*shortage);
  const auto refinement = setup.construction()->refinement(setup.problem());
  if (refinement)
    setup = with_first_plan(std::move(setup), communicator);
  const Simulation own(task_of(setup, communicator));
  const TimeMethod &method = own.method();
  setup.time.stepping.method = &method;
  method_name = method.name;
  // The file's step need not be stable on another grid.
  if (method.diffusion != Diffusion::solved)
    setup.time.stepping.step.reset();
  const Scheme &scheme = own.scheme();
  const bool is_fused = scheme.offers().fused_step != nullptr;
  const Traffic traffic{is_fused ? 1. : 4., (is_fused ? 4 : 1) * scheme.halo_size() * sizeof(double),
                        setup.axes().size()};
  if (refinement) {
    n_cells_per_element = static_cast<double>((*refinement)[0] * (*refinement)[1] * (*refinement)[2]);
    n_solved_per_element =
        static_cast<double>(scheme.shape().per_point * scheme.shape().grid.all().size()) / setup.n_elements();
    n_run_steps = Workload(setup.problem(), setup.axes()).n_steps;
  }
  // On lines and boxes, error control adds stages and reductions that the model does not count.
  if (uses_multigrid() || (method.diffusion == Diffusion::stepped && !own.stepper().controls_error()))
    messages = traffic;
}

ScalingRow ScalingStudy::time_steps(MPI_Comm ranks, const Setup &trial) const {
  if (const auto shortage = ram_shortage(trial, ranks))
    throw InputError(*shortage);
  const std::int64_t earlier_cycles = n_multigrid_cycles();
  Ensemble ensemble = ensemble_of(trial, ranks);
  Simulation &simulation = ensemble.front();
  ScalingRow row{.n_ranks = n_ranks_of(ranks)};
  row.setup = max_over_ranks(simulation.timings().setup, ranks);
  row.n_setup_cycles = static_cast<double>(n_multigrid_cycles() - earlier_cycles);
  row.is_oversubscribed = has_more_ranks_than_cores(ranks);
  if (!trial.output.formats.empty())
    row.output = time_output(trial, ensemble, ranks);
  else
    simulation.pass_output();

  // The first timings are slower, while the run still checks its state after every few steps.
  constexpr int n_timings = 4;
  double best = std::numeric_limits<double>::infinity();
  for (int timing = 0; timing < n_timings && !simulation.clock().at_output(); ++timing) {
    const Timings before = simulation.timings();
    const std::int64_t first_step = simulation.n_steps(), first_cycle = n_multigrid_cycles();
    double seconds = 0;
    while (!simulation.clock().at_output() &&
           (n_steps ? simulation.n_steps() - first_step < *n_steps : seconds < 0.1)) {
      simulation.advance();
      seconds = max_over_ranks(simulation.timings().stepping() - before.stepping(), ranks);
    }
    double exchange = simulation.timings().exchange - before.exchange;
    MPI_Allreduce(MPI_IN_PLACE, &exchange, 1, MPI_DOUBLE, MPI_SUM, ranks);
    if (const auto count = static_cast<double>(simulation.n_steps() - first_step); seconds / count < best) {
      best = seconds / count;
      row.exchange = exchange / row.n_ranks / count;
      row.compute = best - row.exchange;
      row.n_cycles = static_cast<double>(n_multigrid_cycles() - first_cycle) / count;
    }
  }
  return row;
}

ScalingRow ScalingStudy::measure(int n_ranks, std::int64_t n_elements) const {
  Setup trial = setup;
  trial.set_elements(setup.elements_for(static_cast<double>(n_elements)));
  return measure(n_ranks, trial);
}

ScalingRow ScalingStudy::measure_share(std::int64_t n_local, std::int64_t n_elements) const {
  // The share keeps the spacing of its grid, as a coarser one might not bear the problem.
  Setup trial = setup.for_trials(true);
  trial.set_elements(setup.elements_for(static_cast<double>(n_elements)));
  trial = trial.corner(setup.elements_for(static_cast<double>(n_local)));
  trial.output.formats.clear();
  return measure(1, trial);
}

// Each level has about a seventh of the unknowns of the one before, down to 1,500, and a cycle visits it
// twice as often. A visit has three exchanges and one sum. The last level goes to the first rank and back.
Traffic ScalingStudy::traffic_of_multigrid(double n_cycles, double n_unknowns, double halo_bytes) const {
  const double n_levels = std::max(std::ceil(std::log(n_unknowns / 1500) / std::log(7)), 1.);
  const double n_visits = n_cycles * (std::exp2(n_levels) - 1);
  // The halos shrink faster than the visits grow, so all levels send about twice what the first does.
  return {3 * n_visits, halo_bytes * std::min(2 * n_cycles / std::max(n_visits, 1.), 1.), setup.axes().size(),
          2 * n_visits};
}

ScalingRow ScalingStudy::predict(int n_ranks, std::int64_t n_elements, const Interconnect &network) {
  const std::int64_t n_local = (n_elements + n_ranks - 1) / n_ranks;
  // On fewer, multigrid would have one level, and so one cycle to a solve.
  const std::int64_t wanted =
      uses_multigrid() ? std::max(n_local, std::min<std::int64_t>(n_elements, 1024)) : n_local;
  if (std::exchange(n_shared, wanted) != wanted)
    share = measure_share(wanted, n_elements);
  const double part = static_cast<double>(n_local) / static_cast<double>(share.n_elements);
  const auto all = static_cast<double>(n_elements), own = static_cast<double>(n_local);
  const Traffic of_step = uses_multigrid() ? traffic_of_multigrid(share.n_cycles, all * n_solved_per_element,
                                                                  messages->bytes_per_message)
                                           : *messages;
  const Traffic of_setup =
      traffic_of_multigrid(share.n_setup_cycles, all * n_cells_per_element, sizeof(double));
  // Every rank steps all of a medium's modes.
  const bool is_modal = uses_multigrid() && n_solved_per_element == 0;
  return {.is_prediction = true,
          .n_ranks = n_ranks,
          .n_elements = n_elements,
          .compute = (is_modal ? 1 : part) * share.step(),
          .exchange = communication_seconds(of_step, network, n_ranks, own),
          .setup = uses_multigrid() ? part * share.setup + communication_seconds(of_setup, network, n_ranks,
                                                                                 own * n_cells_per_element)
                                    : 0,
          .n_steps = n_run_steps};
}

ScalingRow ScalingStudy::measure(int n_ranks, const Setup &trial) const {
  const SubCommunicator active(communicator, rank_of(communicator) < n_ranks ? 0 : MPI_UNDEFINED);
  ScalingRow row;
  if (active.get() != MPI_COMM_NULL)
    row = time_steps(active.get(), trial);
  row.n_ranks = n_ranks;
  row.n_steps = n_run_steps;
  row.n_elements = static_cast<std::int64_t>(trial.n_elements());
  sleep_until_all_arrive(communicator);
  for (double *time :
       {&row.compute, &row.exchange, &row.output, &row.setup, &row.n_cycles, &row.n_setup_cycles})
    *time = max_over_ranks(*time, communicator);
  row.is_oversubscribed = max_over_ranks(row.is_oversubscribed ? 1 : 0, communicator) > 0;
  return row;
}

std::optional<double> ScalingStudy::measure_latency() const {
  const int last = n_ranks_of(communicator) - 1;
  const int rank = rank_of(communicator);
  if (last == 0)
    return std::nullopt;
  std::vector<double> times(rank == 0 || rank == last ? 201 : 0);
  for (double &time : times) {
    const double start = MPI_Wtime();
    MPI_Sendrecv_replace(&time, 1, MPI_DOUBLE, last - rank, 0, last - rank, 0, communicator,
                         MPI_STATUS_IGNORE);
    time = MPI_Wtime() - start;
  }
  std::sort(times.begin(), times.end());
  sleep_until_all_arrive(communicator);
  return max_over_ranks(times.empty() ? 0 : times[times.size() / 2], communicator);
}

} // namespace holistic
