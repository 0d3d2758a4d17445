#include "session/work.h"

namespace holistic {

double work_of(const Discretisation &run, const TimeMethod &method, double n_steps, double ratio) {
  constexpr double steps_for_setup = 100;
  const StateShape shape = run.scheme->shape();
  const Work cost = run.construction->work(run.problem);
  const double n_unknowns =
      std::pow(ratio, shape.grid.dimension()) *
      static_cast<double>(shape.grid.all().size() * shape.fields.size() * shape.per_point);
  return (n_unknowns + cost.overhead) *
         (cost.per_unknown * cost_of_step(method, run.dynamics.system, run.dynamics.traits) * n_steps +
          steps_for_setup);
}

double work_done(const Discretisation &run, const Integrator &loop) {
  return work_of(run, loop.stepper().method(), static_cast<double>(loop.n_steps()));
}

double work_to_expect(const Discretisation &run, const Integrator &loop, double ratio) {
  constexpr double least_solved_steps = 50;
  const TimeMethod &method = loop.stepper().method();
  const SteppingOptions &options = loop.options();
  const double share = (loop.clock().time() - options.start) / options.duration;
  const double n_steps = options.step ? options.duration / *options.step
                         : share > 0
                             ? static_cast<double>(loop.n_steps()) / share
                             : std::max(options.duration / loop.stability_limit(),
                                        method.diffusion == Diffusion::solved ? least_solved_steps : 1);
  return work_of(run, method, method.diffusion == Diffusion::solved ? n_steps : ratio * n_steps, ratio);
}

} // namespace holistic
