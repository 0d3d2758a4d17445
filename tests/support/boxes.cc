#include "support/boxes.h"

#include "frontends/parameters/task.h"
#include "frontends/run/warnings.h"
#include "grid/places.h"
#include "grid/restriction.h"
#include "support/data.h"

#include <algorithm>
#include <iterator>

namespace holistic::testing {

BoxRun solve_box(const std::string &parameters, const std::vector<std::string> &overrides, int n_parts) {
  const Setup setup = parse_setup(parameters, "case.yaml", overrides);
  Simulation simulation(task_of(setup, MPI_COMM_SELF));
  const auto asks = [](const std::string &text) { return text.find("accuracy") != std::string::npos; };
  if (asks(parameters) || std::ranges::any_of(overrides, asks))
    simulation.watch_error(true);
  BoxRun run{simulation.scheme().shape().grid.subdivided(n_parts)};
  Interval values{1e300, -1e300};
  simulation.run([&](const Frame &frame) {
    values = hull(values, {std::ranges::min(frame.fields), std::ranges::max(frame.fields)});
    if (frame.index == 0)
      return;
    run.frames.times.push_back(frame.time);
    run.frames.values.push_back(n_parts > 1 ? simulation.subgrid_frame(n_parts)
                                            : std::vector(frame.fields.begin(), frame.fields.end()));
  });
  run.range = values.width();
  run.method = simulation.method().name;
  run.n_steps = simulation.n_steps();
  run.estimate = simulation.error_estimate();
  for (const std::string &slip : likely_mistakes(setup, simulation))
    run.warnings += slip + '\n';
  return run;
}

ErrorNorms BoxRun::errors(const std::vector<std::string> &exact) const {
  std::vector<Expression> formulas;
  formulas.reserve(exact.size());
  for (const std::string &text : exact)
    formulas.emplace_back(text, std::map<std::string, double>{}, Definitions{}, grid.dimension());
  return errors(exact_truth(formulas));
}

Truth BoxRun::truth() const {
  return [run = *this](const Grid &coarse, double t) {
    const std::span<const double> values =
        run.frames.values.at(std::ranges::find(run.frames.times, t) - run.frames.times.begin());
    std::vector<double> fields;
    for (std::size_t first = 0; first < values.size(); first += run.grid.owned.size())
      std::ranges::copy(restricted(values.subspan(first, run.grid.owned.size()), run.grid, coarse, 8),
                        std::back_inserter(fields));
    return fields;
  };
}

Truth truth_from(const std::function<double(const Position &, double)> &exact) {
  return [exact](const Grid &grid, double t) {
    std::vector<double> values;
    for_each_point(grid.owned,
                   [&](const GridPoint &point) { values.push_back(exact(place_of(point, grid), t)); });
    return values;
  };
}

Truth read_square(const std::string &name) {
  return [rows = read_csv(source_path("tests/data/" + name))](const Grid &grid, double t) {
    const std::size_t n = grid.owned[0].size;
    std::vector<double> values(n * n);
    for (std::size_t i = 0; const auto &row : rows)
      if (std::stod(row[0]) == t) {
        values.at(i / n + i % n * n) = std::stod(row[3]);
        ++i;
      }
    return values;
  };
}

} // namespace holistic::testing
