#include "session/measure_errors.h"

#include "formulas/calculus.h"

namespace holistic {

namespace {

double length_of(const Axis &axis) {
  return axis.high - axis.low;
}

/// What a change of 1 in a field could make of a measure. A slope changes by 1 over the domain's length.
Measure sensitivity_of(Measure measure, std::size_t field, const Problem &problem) {
  Formula sum;
  for (const Symbol &symbol : measure.formula.field_symbols()) {
    double unit = symbol.index == field ? 1 : 0;
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      unit /= std::pow(length_of(problem.axes[axis]), symbol.orders[axis]);
    sum = sum + unit * Formula("abs", {partial(measure.formula, symbol)});
  }
  // Only an integral needs its region for a number.
  if (sum.number() && measure.kind != Measure::Kind::integral)
    return {measure.name, Measure::Kind::probe, sum};
  measure.kind = measure.is_extreme() ? Measure::Kind::mean : measure.kind;
  measure.formula = sum;
  measure.field = field;
  return measure;
}

/// For each measure and field, and then for each field: its gross flow, and about the domain's conductance.
std::vector<Measure> sensitivities_of(const Problem &problem) {
  std::vector<Measure> all;
  for (const Measure &measure : problem.measures)
    for (std::size_t field = 0; field < problem.n_fields(); ++field)
      all.push_back(sensitivity_of(measure, field, problem));
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    Measure gross{.name = "flows", .kind = Measure::Kind::gross_flow, .field = field}, conductance{"flows"};
    for (const Wall &wall : problem.walls)
      if (wall.field == field && problem.measures_flow(field)) {
        gross.walls.push_back(wall.name);
        const Formula k = partial(problem.system.equations[field].diffusive_flux(wall.axis),
                                  Symbol::field(field, along(wall.axis)));
        conductance = {"flows", Measure::Kind::integral,
                       conductance.formula + std::pow(length_of(problem.axes[wall.axis]), -2) * k};
      }
    all.insert(all.end(), {gross, conductance});
  }
  return all;
}

} // namespace

MeasureErrors::MeasureErrors(const Discretisation &run) : records(run.problem.measures.size()), run(run) {}

// A measure that has no value, on either grid, has no error either.
void MeasureErrors::note(double t, std::span<const double> values, std::span<const double> errors) {
  for (std::size_t k = 0; k < records.size(); ++k) {
    Record &record = records[k];
    if (std::isfinite(values[k]))
      record.values = hull(record.values, Interval::point(values[k]));
    if (errors[k] > record.error && std::isfinite(errors[k]))
      std::tie(record.error, record.time) = std::pair(errors[k], t);
  }
}

void MeasureErrors::note_scales(double t, std::span<const double> u, std::span<const ErrorScale> fields) {

  if (!sensitivities)
    sensitivities.emplace(run.view(), run.problem, sensitivities_of(run.problem));
  const std::vector<double> found = sensitivities->read(t, u);
  for (std::size_t k = 0; k < records.size(); ++k) {
    const Measure &measure = run.problem.measures[k];
    double least = 0;
    for (std::size_t field = 0; field < fields.size(); ++field)
      least += found[k * fields.size() + field] * std::max(fields[field].widest, fields[field].least());
    // A hot spot stands out of the averages that the frames show.
    if (const auto own = measure.formula.symbol(); own && own->kind == Symbol::Kind::field &&
                                                   total(own->orders) == 0 &&
                                                   measure.kind != Measure::Kind::integral)
      least = std::max(least, hull(records[k].values, fields[own->index].all).width());
    if (measure.is_flow()) {
      const double *own = &found[records.size() * fields.size() + 2 * measure.field];
      least = std::max(own[0] / 100,
                       1e-7 * std::abs(own[1]) *
                           std::max(fields[measure.field].all.magnitude(), fields[measure.field].widest));
    }
    records[k].least_scale =
        std::isfinite(least) ? std::max(records[k].least_scale, least) : records[k].least_scale;
  }
}

// A formula that only switches, as for the volume above a temperature, has no slope to go by.
double MeasureErrors::scale(std::size_t measure) const {
  const auto &[error, time, least_scale, values] = records[measure];
  if (values.width() < 0)
    return least_scale;
  const Measure &own = run.problem.measures[measure];
  const bool has_slopes = own.formula.order() > 0 || own.is_flow();
  return std::max(least_scale,
                  has_slopes || least_scale == 0 ? values.magnitude() : scale_of(values, error_resolution));
}

std::optional<std::size_t> MeasureErrors::worst() const {
  std::optional<std::size_t> found;
  for (std::size_t k = 0; k < records.size(); ++k)
    found = !found || relative(k) > relative(*found) ? k : *found;
  return found;
}

void MeasureErrors::archive(Archive &archive) {
  for (std::size_t k = 0; Record & record : records) {
    std::array numbers{record.error, record.time, record.least_scale, record.values.low, record.values.high};
    archive.shared("measures/" + std::to_string(k++), numbers);
    record = {numbers[0], numbers[1], numbers[2], {numbers[3], numbers[4]}};
  }
}

} // namespace holistic
