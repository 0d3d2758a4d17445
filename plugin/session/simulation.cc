#include "session/simulation.h"

#include "compatibility/format.h"
#include "schemes/line/monitor.h"
#include "session/frames.h"
#include "session/work.h"
#include "support/activity.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace holistic {

namespace {

/// Adds the time until it goes out of scope to a total.
class Stopwatch {
public:
  explicit Stopwatch(double &total) : total(total) {}
  ~Stopwatch() { total += MPI_Wtime() - start; }

private:
  double &total;
  double start = MPI_Wtime();
};

} // namespace

Simulation::Simulation(Task given) : task(std::move(given)) {
  const Stopwatch watch(seconds.setup);
  task.locating([&] {
    course = std::make_unique<Trajectory>(task);
    // A mistake in a measure shows at once.
    course->measures();
  });
}

void Simulation::watch_error(bool is_thorough) {
  const Stopwatch watch(seconds.estimate);
  const Activity activity("Preparing the estimate of the error");
  if (const auto reason = why_no_estimate(course->discretisation)) {
    why_unwatched = *reason;
    return;
  }
  if (ClosureError *closure = scheme().offers().closure_error)
    closure->watch();
  task.locating([&] {
    watcher = std::make_unique<ErrorEstimator>(task, course->discretisation, &integrator(),
                                               scheme().fine_check(state()), is_thorough);
  });
}

void Simulation::run(const Observer &observe) {
  while (!clock().finished())
    if (advance()) {
      if (observe && clock().is_frame())
        show([&](const Frame &frame) { show_in_full(frame, shown(), {&observe, 1}); });
      pass_output();
    }
}

bool Simulation::advance(double pause) {
  const double start = MPI_Wtime();
  const double exchanged = scheme().exchange_seconds();
  const bool is_there = integrator().advance(watcher ? std::min(pause, watcher->next_look()) : pause);
  const double exchange = scheme().exchange_seconds() - exchanged;
  seconds.exchange += exchange;
  seconds.compute += MPI_Wtime() - start - exchange;
  if (const Stopwatch watch(seconds.estimate); watcher)
    watcher->keep_up(clock().time(), state());
  return is_there;
}

void Simulation::show(const Observer &observe) {
  const Stopwatch watch(seconds.output);
  const Activity activity("Writing a frame");
  const Discretisation &run = course->discretisation;
  std::vector<double> field, amplitude;
  if (scheme().offers().fine_field && !run.shows_own_grid()) {
    amplitude = field = course->frame();
  } else {
    field.resize(scheme().shape().frame_size());
    amplitude.resize(field.size());
    scheme().report(clock().time(), state(), field, amplitude);
  }
  const bool keeps_report =
      watcher && !is_at_start() && scheme().offers().closure_error && !scheme().offers().fine_field;
  if (!scheme().offers().fine_field && !run.shows_own_grid()) {
    if (keeps_report)
      reported = field;
    field = run.resampled(field, shown());
    amplitude = run.resampled(amplitude, shown());
  }
  // Mostly the amplitudes are the state itself, and so is an unforced field. That saves their room.
  const auto kept = [&](std::vector<double> &values) -> std::span<const double> {
    if (values.size() != state().size() ||
        (!values.empty() && std::memcmp(values.data(), state().data(), state().size_bytes()) != 0))
      return values;
    values = std::vector<double>();
    return state();
  };
  const std::span<const double> amplitudes = kept(amplitude);
  if (is_at_start())
    run.show_start(shown(), field);
  if (!is_finite_on_all_ranks(field, shown().communicator))
    integrator().fail(fmt::format("the reconstructed field is not finite at t = {:g}", clock().time()));
  const std::span<const double> fields = kept(field);
  observe({.index = n_frames(), .time = output_time(), .fields = fields, .amplitudes = amplitudes});
  if (keeps_report && !reported)
    reported = field.empty() ? std::vector(fields.begin(), fields.end()) : std::move(field);
}

const std::vector<double> &Simulation::measures() {
  const Stopwatch watch(seconds.output);
  return measured ? *measured : measured.emplace(course->measures());
}

void Simulation::pass_output() {
  const bool is_judged = watcher && !is_at_start();
  const std::vector<double> values = is_judged ? measures() : std::vector<double>{};
  measured.reset();
  if (const Stopwatch watch(seconds.estimate); is_judged && !clock().is_frame()) {
    watcher->judge_measures(clock().next_output(), state(), values, false);
  } else if (is_judged) {
    Snapshot fields(course->discretisation, clock().time(), state(), std::exchange(reported, std::nullopt));
    std::vector<double> unseen;
    if (const ClosureError *closure = scheme().offers().closure_error) {
      fields.values();
      unseen = closure->unseen_errors(clock().time(), state());
    }
    watcher->judge(clock().next_output(), fields, unseen, values);
  }
  frames_passed += clock().is_frame() ? 1 : 0;
  integrator().pass_output();
}

Verdict Simulation::verdict() const {
  Verdict found = watcher ? watcher->verdict() : Verdict{};
  found.work = work_to_expect(course->discretisation, integrator());
  found.seconds =
      (seconds.stepping() + seconds.estimate) * found.work / work_done(course->discretisation, integrator());
  found.is_explicit = !stepper().controls_error();
  return found;
}

void Simulation::archive(Archive &archive) {
  course->archive(archive);
  archive.shared("frames", {&frames_passed, 1});
}

} // namespace holistic
