#include "frontends/deal_ii/box/box_record.h"

#include <algorithm>
#include <cmath>

namespace holistic {

BoxOperatorRecord::BoxOperatorRecord(BoxMesh given, const BoxEquation &equation, const BoxOptions &options)
    : mesh(std::move(given)), options(options), calls(mesh.dofs.communicator),
      statement(equation, mesh, calls),
      vectors(mesh, {Grid(statement.axes, Form::grid_value, mesh.dofs.communicator), equation.fields}),
      starts(mesh.dofs.communicator, static_cast<double>(mesh.dofs.size)) {
  if (options.width < 1 || options.width > 4 || options.quadrature_points.value_or(1) < 1 ||
      options.quadrature_points > 8 || !std::isfinite(options.end_time.value_or(0)))
    throw InputError(
        "a BoxOperator needs a width from 1 to 4, quadrature_points from 1 to 8, and a finite end_time");
}

void BoxOperatorRecord::require_fit(bool thorough, std::span<const double> vector) const {
  mesh.dofs.require_fit(thorough, {{"a vector", vector.size(), mesh.owned.size()}});
}

void BoxOperatorRecord::project(const Datum &field, std::optional<double> t, std::span<double> u) {
  require_fit(true, u);
  std::shared_ptr<BoxRun> run;
  calls.looking_ahead([&] { run = std::make_shared<BoxRun>(statement, options, field, t); });
  vectors.write(run->initial_state, u);
  starts.tie(u, std::move(run));
}

std::shared_ptr<BoxRun> BoxOperatorRecord::run_of(double t, std::span<const double> u, bool thorough) {
  require_fit(thorough, u);
  std::shared_ptr<BoxRun> run = starts.agree_in(std::identity{}) ? starts.latest() : starts.of(u);
  if (!run)
    throw InputError(
        "a BoxOperator needs the initial field, which its subgrid field remembers; call project() first");
  calls.looking_ahead([&] { run->reach(t); });
  return run;
}

} // namespace holistic
