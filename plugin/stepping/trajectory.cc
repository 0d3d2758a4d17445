#include "stepping/trajectory.h"

#include "compatibility/format.h"
#include "grid/huge_pages.h"
#include "parallel/ranks.h"
#include "schemes/diagnostics.h"
#include "stepping/failure_cause.h"

#include <holistic/errors.h>

namespace holistic {

std::vector<double> as_frame(const SpaceTimeFunction &field, double t, const Layout &layout) {
  constexpr std::size_t chunk_size = 1 << 14;
  const SourcePointer source = function_source(field);
  const Functional shown =
      layout.form == Form::grid_value ? Functional::value_at(0) : Functional::cell_average();
  std::vector<double> frame(layout.owned.size);
  for_each_chunk(layout.owned, chunk_size, [&](Window chunk) {
    Fields values(1, chunk);
    source->project({layout.domain, values.window(), {shown}})->evaluate(t, values);
    std::copy_n(values[0], chunk.size, &frame[layout.owned.offset_of(chunk.first)]);
  });
  return frame;
}

Trajectory::Trajectory(const Task &task)
    : scheme(task.make_scheme(task.problem)), u(zeros_on_huge_pages(scheme->n_local_unknowns())) {
  scheme->initialize(task.initial, task.clock.time(), task.project, u);
  if (max_over_ranks(all_finite(u) ? 0 : 1, task.problem.communicator) > 0)
    throw StartError(
        fmt::format("initial: the initial state is not finite near x = {:g}", worst_place(*scheme, u)));
  try {
    integrator.emplace(*scheme, task.problem, task.make_scheme, task.stepping, task.clock, u);
  } catch (const InputError &error) {
    throw StartError(error.what());
  } catch (const RunError &error) {
    throw StartError(fmt::format("initial: {}", error.what()));
  }
}

std::vector<double> Trajectory::field() const {
  std::vector<double> values(scheme->layout().owned.size), amplitudes(values.size());
  scheme->report(integrator->clock().time(), u, values, amplitudes);
  return values;
}

} // namespace holistic
