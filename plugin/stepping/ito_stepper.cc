#include "stepping/ito_stepper.h"

#include "stepping/explicit_steppers.h"

namespace holistic {

namespace {

class ItoStepper final : public Stepper {
public:
  ItoStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options)
      : forced(scheme), noise(problem, scheme), kick(scheme.n_local_unknowns()), drift(kick.size()) {
    Problem quiet = problem;
    quiet.forcing = nullptr;
    unforced = options.make_scheme(quiet);
    if (const SubgridMemory *memory = scheme.offers().memory)
      unforced->offers().memory->return_to({memory->start().time});
    halves = (unforced->offers().exponential_step ? make_exponential_stepper
                                                  : make_rk4_stepper)(*unforced, quiet, options);
    has_fixed_step = options.step.has_value();
  }

  TimeMethod method() const override { return TimeMethod::stochastic; }
  double proposed_step(double t, std::span<const double> u) override {
    return has_fixed_step ? halves->proposed_step(t, u) : noise.fitted(halves->proposed_step(t, u));
  }
  double stability_limit(double t, std::span<const double> u) override {
    return halves->stability_limit(t, u);
  }

  double advance(double t, double step, double end, std::span<double> u) override {
    noise.for_each_tick(t, step, end, [&](double start, double length, double stop) {
      const double middle = start + length / 2;
      halves->advance(start, length / 2, middle, u);
      forced.evaluate(middle, u, kick);
      unforced->evaluate(middle, u, drift);
      for (std::size_t i = 0; i < u.size(); ++i)
        u[i] += length * (kick[i] - drift[i]);
      halves->advance(middle, length / 2, stop, u);
    });
    return end;
  }

private:
  Scheme &forced;
  NoiseClock noise;
  std::unique_ptr<Scheme> unforced;
  std::unique_ptr<Stepper> halves;
  bool has_fixed_step = false;
  std::vector<double> kick, drift;
};

} // namespace

std::unique_ptr<Stepper> make_ito_stepper(Scheme &scheme, const Problem &problem,
                                          const SteppingOptions &options) {
  return std::make_unique<ItoStepper>(scheme, problem, options);
}

} // namespace holistic
