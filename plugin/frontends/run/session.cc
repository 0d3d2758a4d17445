#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/run/footprint.h"
#include "frontends/run/trials.h"
#include "parallel/ranks.h"

#include <holistic/session.h>
#include <holistic/warnings.h>

namespace holistic {

struct Session::Implementation {
  explicit Implementation(const std::function<Setup()> &read, MPI_Comm communicator) {
    require_mpi();
    const WarningCollector collector(warnings);
    task = task_of(within_ram(with_chosen_grid(read(), communicator), communicator), communicator);
    // A state may be shown long before the file's first frame.
    if (task.level && task.level->remedy == Level::modal)
      task.problem.frame_interval = std::min(task.problem.frame_interval, task.problem.end_time / 100);
    task.locating(
        [&] { initial_state = core.emplace(task.problem, task.construction, task.level).initial_state(); });
    core->warn_of_mistakes();
  }

  std::vector<std::string> warnings;
  Task task;
  std::optional<Discretisation> core;
  std::vector<double> initial_state;
};

struct State::Steps {
  std::shared_ptr<Session::Implementation> session;
  /// It is made by the first call of advance().
  std::optional<TimeLoop> loop{};
};

Session Session::from_file(const std::filesystem::path &file, const std::vector<std::string> &overrides,
                           MPI_Comm communicator) {
  return Session(std::make_shared<Implementation>([&] { return read_setup(file, overrides, communicator); },
                                                  communicator));
}

Session Session::from_text(const std::string &text, const std::vector<std::string> &overrides,
                           MPI_Comm communicator) {
  const auto read = [&] {
    Setup setup;
    on_all_ranks(communicator, [&] { setup = parse_setup(text, "parameters", overrides); });
    return setup;
  };
  return Session(std::make_shared<Implementation>(read, communicator));
}

const std::string &Session::construction() const {
  return implementation->core->construction->name;
}

const std::vector<std::string> &Session::fields() const {
  return implementation->core->problem.system.fields;
}

double Session::end_time() const {
  return implementation->core->problem.end_time;
}

const std::vector<std::string> &Session::warnings() const {
  return implementation->warnings;
}

void Session::require_own(const State &state) const {
  if (!state.steps || state.steps->session != implementation)
    throw InputError("this state was not started by this session");
}

State Session::start() const {
  State state;
  state.values = implementation->initial_state;
  state.steps = std::make_shared<State::Steps>(implementation);
  return state;
}

State Session::steady_state() const {
  if (!implementation->task.problem.is_steady)
    throw InputError("steady_state() needs `time: steady`; give that as the override time=steady");
  State state = start();
  advance(state, end_time());
  return state;
}

std::map<std::string, double> Session::measures(const State &state) const {
  require_own(state);
  const Discretisation &core = *implementation->core;
  std::map<std::string, double> named;
  implementation->task.locating([&] {
    for (const double value : core.measures(state.now, state.values))
      named.emplace(core.problem.measures[named.size()].name, value);
  });
  return named;
}

void Session::advance(State &state, double to) const {
  const SteppingOptions &given = implementation->task.stepping;
  advance_with(state, to,
               {given.method ? given.method->name : "auto", given.step, given.relative_tolerance,
                given.absolute_tolerance});
}

void Session::advance_with(State &state, double to, const TimeOptions &options) const {
  require_own(state);
  SteppingOptions stepping = stepping_options(options, state.now, to);
  stepping.pace = implementation->task.stepping.pace;
  if (to > end_time() * (1 + 1e-12))
    throw InputError(fmt::format("the session was made for times up to {:g}, and not {:g}; raise time.end",
                                 end_time(), to));
  if (implementation->task.problem.is_steady && to != end_time())
    throw InputError("a file with `time: steady` has no times to advance to; call steady_state()");
  if (state.steps.use_count() > 1)
    state.steps = std::make_shared<State::Steps>(implementation);
  Discretisation &core = *implementation->core;
  std::optional<TimeLoop> &loop = state.steps->loop;
  const WarningCollector collector(implementation->warnings);
  core.advance(loop ? *loop : loop.emplace(core.dynamics, 0), state.now, to, end_time(), stepping,
               state.values);
  state.now = to;
}

FieldValues Session::field(const State &state, const std::string &name, int n_parts) const {
  require_own(state);
  const auto which = static_cast<std::size_t>(std::ranges::find(fields(), name) - fields().begin());
  if (which == fields().size())
    throw InputError(fmt::format("there is no field '{}'; the fields are {}", name, join(fields())));
  if (n_parts < 1 || n_parts > most_subgrid_points)
    throw InputError(fmt::format("n_parts must be from 1 to {}, not {}", most_subgrid_points, n_parts));
  const Discretisation &core = *implementation->core;
  Grid grid = core.shown;
  std::vector<double> all = n_parts > 1 ? core.subgrid_frame(state.now, state.values, n_parts)
                                        : core.frame(state.now, state.values);
  if (n_parts > 1)
    grid = grid.subdivided(n_parts);
  else if (state.now == 0)
    core.show_start(grid, all);
  const auto own = std::span(all).subspan(which * grid.owned.size(), grid.owned.size());
  FieldValues found{std::vector<std::vector<double>>(grid.dimension()),
                    {own.begin(), own.end()},
                    grid.form == Form::finite_volume};
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    for (std::int64_t point = grid.owned[axis].first; point < grid.owned[axis].end(); ++point)
      found.coordinates[axis].push_back(grid.position(axis, point));
  return found;
}

ErrorEstimate Session::estimate_error(const State &state) const {
  require_own(state);
  const WarningCollector collector(implementation->warnings);
  return holistic::estimate_error(implementation->task, *implementation->core, state.now, state.values);
}

} // namespace holistic
