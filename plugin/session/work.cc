#include "session/work.h"

namespace holistic {

namespace {

double step_cost(const Discretisation &run, const Stepper &stepper) {
  return stepper.cost_of_step() > 0
             ? stepper.cost_of_step()
             : cost_of_step(stepper.method(), run.dynamics.system, run.dynamics.traits);
}

} // namespace

double work_of(const Discretisation &run, double cost, double n_steps, double ratio) {
  constexpr double steps_for_setup = 100;
  const StateShape shape = run.scheme->shape();
  const Work each = run.construction->work(run.problem);
  const double n_elements =
      std::pow(ratio, shape.grid.dimension()) * static_cast<double>(shape.grid.all().size());
  const double n_unknowns = n_elements * static_cast<double>(shape.fields.size() * shape.per_point);
  return (n_unknowns + each.overhead) * (each.per_unknown * cost * n_steps + steps_for_setup) +
         n_elements * each.set_up;
}

double work_done(const Discretisation &run, const Integrator &loop) {
  return work_of(run, step_cost(run, loop.stepper()), static_cast<double>(loop.n_steps()));
}

double work_to_expect(const Discretisation &run, const Integrator &loop, double ratio) {
  constexpr double least_controlled_steps = 50;
  const Stepper &stepper = loop.stepper();
  const SteppingOptions &options = loop.options();
  const double share = (loop.clock().time() - options.start) / options.duration;
  const double n_steps = options.step ? options.duration / *options.step
                         : share > 0  ? static_cast<double>(loop.n_steps()) / share
                                      : std::max(options.duration / loop.stability_limit(),
                                                stepper.controls_error() ? least_controlled_steps : 1);
  return work_of(run, step_cost(run, stepper),
                 stepper.method().diffusion == Diffusion::solved ? n_steps : ratio * n_steps, ratio);
}

} // namespace holistic
