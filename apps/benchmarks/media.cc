// A default run on a medium against its two peers, to an error of 1%, on one rank:
//
//     benchmark_media FILE SOLVER [KEY=VALUE...]
//
// The peers take that library solver, and the fewest steps or modes that reach the error. A search finds
// those beforehand, at no cost to them. They lay out the same lattice, but estimate nothing and write
// nothing. A second run of ours finds the store as the first left it. If the data vary, it sets
// definitions.variant to 1.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/run/attempts.h"
#include "frontends/run/trials.h"
#include "media_peers/library_solvers.h"
#include "media_peers/methods.h"

using namespace holistic;
using namespace holistic::benchmarks;

namespace {

constexpr double accuracy = 0.01, solver_tolerance = 1e-3;

using Method = std::function<Frames(const Medium &, Inverse &, int count)>;

struct Job {
  std::string file, solver;
  std::vector<std::string> overrides;
  std::unique_ptr<Medium> medium = medium_of(file, overrides);

  Frames quickly(const Method &method, int count, double tolerance = solver_tolerance) const {
    return method(*medium, *solver_named("ours", *medium, tolerance), count);
  }
};

Method stepping(Rule rule) {
  return [rule](const Medium &medium, Inverse &solver, int count) {
    return by_steps(medium, solver, rule, count);
  };
}

/// The shift is over the run's length.
Method modal(double shift) {
  return [shift](const Medium &medium, Inverse &solver, int count) {
    return by_modes(medium, solver, shift / medium.problem.end_time, count);
  };
}

/// Twice as many again and again, until that changes little. Both methods are then of second order at least.
Frames truth_of(const Job &job) {
  const bool is_linear = job.medium->is_linear();
  const Method method = is_linear ? modal(50) : stepping(Rule::trapezoidal);
  int count = !is_linear ? 256 : job.medium->field(0).loads.size() < 10 ? 8 : 4;
  for (Frames rough = job.quickly(method, count, 1e-5);;) {
    Frames better = job.quickly(method, count *= 2, 1e-5);
    if (error_between(*job.medium, rough, better) < (is_linear ? accuracy / 5 : accuracy)) {
      for (std::size_t k = 0; k < better.size() && !is_linear; ++k)
        as_vector(std::span(better[k])) +=
            (as_vector(std::span(better[k])) - as_vector(std::span(rough[k]))) / 3;
      return better;
    }
    rough = std::move(better);
  }
}

/// To within a tenth, or nothing if it is more than `most`. Each guess takes the error to be of second order.
std::optional<int> fewest(const Job &job, const Method &method, const Frames &truth, int most) {
  int enough = most + 1, too_few = 0;
  for (int count = 1; enough - too_few > std::max(1, enough / 10);) {
    const double excess = error_between(*job.medium, job.quickly(method, count), truth) / accuracy;
    (excess <= 1 ? enough : too_few) = count;
    const double factor = excess <= 1          ? std::clamp(std::sqrt(excess), 0.6, 0.92)
                          : std::isnan(excess) ? 4
                                               : std::clamp(1.03 * std::sqrt(excess), 1.05, 4.);
    count = std::max(std::min(static_cast<int>(factor * count), enough - 1), too_few + 1);
  }
  return enough <= most ? std::optional(enough) : std::nullopt;
}

/// Returns the seconds of the best of some methods whose counts cost alike.
double race(const Job &job, const std::map<std::string, Method> &methods, const Frames &truth, int most) {
  const std::pair<const std::string, Method> *best = nullptr;
  for (const auto &one : methods)
    if (const auto count = most > 0 ? fewest(job, one.second, truth, most) : std::nullopt) {
      best = &one;
      most = *count - 1;
    }
  if (!best)
    return std::numeric_limits<double>::infinity();
  const double start = MPI_Wtime();
  const std::unique_ptr<Medium> medium = medium_of(job.file, job.overrides);
  const Frames frames = best->second(*medium, *solver_named(job.solver, *medium, solver_tolerance), most + 1);
  const double seconds = MPI_Wtime() - start;
  fmt::print("| {} {} | {:.3g} | {:.2g} |\n", most + 1, best->first, seconds,
             error_between(*job.medium, frames, truth));
  std::fflush(stdout);
  return seconds;
}

double seconds_of_run(const Job &job, const std::vector<std::string> &more) {
  std::vector<std::string> overrides = job.overrides;
  overrides.insert(overrides.end(), more.begin(), more.end());
  const double start = MPI_Wtime();
  run_to_accuracy(read_setup(job.file, overrides, MPI_COMM_SELF), StartMode::overwrite, MPI_COMM_SELF);
  return MPI_Wtime() - start;
}

/// Those of a default run, which loads what the first one stored.
Frames our_frames(const Job &job, const std::string &store) {
  std::vector<std::string> overrides = job.overrides;
  overrides.push_back(store);
  Simulation run(task_of(with_chosen_grid(read_setup(job.file, overrides, MPI_COMM_SELF), MPI_COMM_SELF),
                         MPI_COMM_SELF));
  Frames frames;
  run.run([&](const Frame &frame) {
    if (frame.time == 0)
      return;
    const std::vector<double> values = run.scheme().offers().fine_field->fine_values(frame.time, run.state());
    std::ranges::transform(job.medium->lattice->cells.offsets, std::back_inserter(frames.emplace_back()),
                           [&](std::size_t offset) { return values[offset] - job.medium->field(0).offset; });
  });
  return frames;
}

void compare(const Job &job) {
  const std::filesystem::path scratch = "output/benchmark_media";
  std::filesystem::remove_all(scratch);
  const std::string store = "scheme.store=" + std::filesystem::absolute(scratch / "store").string(),
                    output = "output.directory=" + (scratch / "run").string();
  const double first = seconds_of_run(job, {store, output}),
               second = seconds_of_run(
                   job, job.medium->variations({}).empty()
                            ? std::vector{store, output}
                            : std::vector<std::string>{store, output, "definitions.variant=1"});
  const Frames truth = truth_of(job);
  fmt::print("\n| Method | Seconds | Error |\n| Ours | {:.3g} | {:.2g} |\n| Ours again, with other histories "
             "| {:.3g} | |\n",
             first, error_between(*job.medium, our_frames(job, store), truth), second);
  std::filesystem::remove_all(scratch);

  const int most_blocks = std::min(24, 1200 / static_cast<int>(job.medium->field(0).loads.size() + 1));
  const double of_modes = race(job,
                               {{"blocks of modes, with sT = 12", modal(12)},
                                {"blocks of modes, with sT = 50", modal(50)},
                                {"blocks of modes, with sT = 500", modal(500)}},
                               truth, job.medium->is_linear() ? most_blocks : 0);
  const double of_steps =
      race(job,
           {{"steps a frame of Crank and Nicolson's rule", stepping(Rule::trapezoidal)},
            {"steps a frame of the backward differences", stepping(Rule::backward_differences)}},
           truth, job.medium->dimension == 3 ? 24 : 2048);
  fmt::print("Ours over the steps: {:.2g}; over the modes: {:.2g}; the second run over the first: {:.2g}\n",
             first / of_steps, first / of_modes, second / first);
}

} // namespace

int main(int argc, char **argv) try {
  if (argc < 3)
    throw std::invalid_argument("give a parameter file, and a solver such as CHOLMOD, PFMG or BoomerAMG");
  MPI_Init(&argc, &argv);
  compare({argv[1], argv[2], {argv + 3, argv + argc}});
  MPI_Finalize();
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
