#include "frontends/deal_ii/box/box_statement.h"

#include "compatibility/format.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

using Kind = BoxBoundary::Kind;

std::vector<Axis> joined_axes(const BoxEquation &equation, const BoxMesh &mesh) {
  std::vector<Axis> axes = mesh.axes;
  const auto is_periodic = [&](unsigned int id) {
    return std::ranges::any_of(equation.boundaries, [id](const BoxBoundary &one) {
      return one.id == id && one.kind == Kind::periodic;
    });
  };
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const auto [low, high] = mesh.sides[axis];
    if (!axes[axis].periodic && is_periodic(low) != is_periodic(high))
      throw InputError(
          fmt::format("the boundary ids {} and {} are the two ends of {}; both must be periodic, or "
                      "neither",
                      low, high, axis_names[axis]));
    axes[axis].periodic = axes[axis].periodic || is_periodic(low);
  }
  return axes;
}

void require_use(const BoxBoundary &boundary, const BoxEquation &equation, const std::vector<Axis> &axes,
                 const BoxMesh &mesh) {
  bool is_side = false, is_wall = false;
  std::string ids;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const bool is_here = std::ranges::count(mesh.sides[axis], boundary.id) > 0;
    is_side = is_side || is_here;
    is_wall = is_wall || (is_here && !axes[axis].periodic);
    ids += fmt::format("{}{} and {} along {}", axis == 0 ? "" : ", ", mesh.sides[axis][0],
                       mesh.sides[axis][1], axis_names[axis]);
  }
  if (!is_side)
    throw InputError(fmt::format("no side has the boundary id {}; the sides have {}", boundary.id, ids));
  if (!is_wall && boundary.kind != Kind::periodic)
    throw InputError(fmt::format("the boundary id {} is periodic, so it can take no condition", boundary.id));
  if (!boundary.field.empty() &&
      (std::ranges::count(equation.fields, boundary.field) == 0 || boundary.kind == Kind::periodic))
    throw InputError(
        fmt::format("the boundary id {} cannot have this condition for a field '{}'; it must be one of the "
                    "equation's, and a periodic side is so for all",
                    boundary.id, boundary.field));
  if (std::ranges::count_if(equation.boundaries, [&](const BoxBoundary &other) {
        return other.id == boundary.id && other.field == boundary.field;
      }) > 1)
    throw InputError(fmt::format("the boundary id {} has two conditions for one field", boundary.id));
}

} // namespace

BoxStatement::BoxStatement(BoxEquation given, const BoxMesh &mesh, ProgramCalls &calls)
    : equation(std::move(given)), axes(joined_axes(equation, mesh)), sides(mesh.sides),
      communicator(mesh.dofs.communicator), calls(calls), names{equation.fields, {}, equation.constants} {
  if (equation.rhs.size() != mesh.n_fields || equation.fields.size() != mesh.n_fields)
    throw InputError(
        fmt::format("the element has {} components, and the equation has {} right sides and {} names "
                    "of fields; it needs one of each for each component",
                    mesh.n_fields, equation.rhs.size(), equation.fields.size()));
  if (mesh.n_fields > 1 && equation.forcing.description().n_components == 1)
    throw InputError("the forcing needs a component for each field; see Datum::components()");
  for (const Axis &axis : axes)
    names.is_periodic.push_back(axis.periodic);
  require_distinct(names);
  for (const BoxBoundary &boundary : equation.boundaries)
    require_use(boundary, equation, axes, mesh);
  // Mistakes in the formulas are told now, and not when a run starts.
  const DatumReader reader{names, axes, communicator, 0, 1, calls};
  system_of(reader);
}

EquationSystem BoxStatement::system_of(const DatumReader &reader) const {
  EquationSystem system{names.fields, {}, reader.from_start(parse_pointwise(equation.forcing_factor, names))};
  for (const std::string &text : equation.rhs) {
    FieldEquation &parsed =
        system.equations.emplace_back(parse_equation(text, system.equations.size(), names));
    if (parsed.needs_factors)
      throw InputError("in the equation, a coefficient multiplies the derivative of something that jumps; "
                       "MeshClosure is for such media");
    for (Formula *formula : {&parsed.source, &parsed.expanded})
      *formula = reader.from_start(*formula);
    for (auto *terms : {&parsed.terms, &parsed.factored})
      for (RateTerm &term : *terms)
        term = {term.orders, reader.from_start(term.value), term.range, reader.from_start(term.factor)};
  }
  return system;
}

Wall BoxStatement::wall_of(Wall wall, const EquationSystem &system, const DatumReader &reader) const {
  const unsigned int id = sides[wall.axis][wall.is_high ? 1 : 0];
  wall.name = fmt::format("boundary id {}", id);
  const std::string &field = names.fields[wall.field];
  const BoxBoundary *found = nullptr;
  for (const BoxBoundary &boundary : equation.boundaries)
    if (boundary.id == id && (boundary.field == field || (boundary.field.empty() && !found)))
      found = &boundary;
  const bool diffuses = !system.equations[wall.field].diffusive_flux(wall.axis).is_zero();
  if (!found && diffuses)
    throw InputError(fmt::format("the boundary id {0} has no condition for {1}. Give it one, such as "
                                 "BoxBoundary::value({0}, 0), flux({0}, 0) or periodic({0})",
                                 id, field));
  if (!found)
    return wall;
  wall.key = wall.name;
  wall.kind = found->kind == Kind::value      ? Wall::Kind::value
              : found->kind == Kind::gradient ? Wall::Kind::gradient
                                              : Wall::Kind::flux;
  reader.put_on(wall, found->datum);
  if (wall.kind == Wall::Kind::flux && !diffuses && !(wall.datum.is_zero() && wall.shift.empty()))
    throw InputError(
        fmt::format("{} does not diffuse along {}, so it can take no flux at the boundary id {}; name "
                    "the fields that do",
                    field, axis_names[wall.axis], id));
  return wall;
}

Problem BoxStatement::problem(const Datum &initial, std::optional<double> field_time, double start,
                              double duration) const {
  const DatumReader reader{names, axes, communicator, start, duration, calls};
  Problem made{.system = system_of(reader), .axes = axes, .end_time = duration, .communicator = communicator};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    for (const bool is_high : {false, true})
      for (std::size_t field = 0; !axes[axis].periodic && field < made.n_fields(); ++field)
        made.walls.push_back(wall_of({axis, is_high, field}, made.system, reader));
  for (std::size_t field = 0; field < made.n_fields(); ++field) {
    made.initial.push_back(reader.snapshot_of(initial, field, field_time));
    made.forcing.push_back(reader.source_of(equation.forcing, field, "the forcing"));
  }
  return made;
}

} // namespace holistic
