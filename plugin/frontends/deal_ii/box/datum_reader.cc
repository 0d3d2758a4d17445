#include "frontends/deal_ii/box/datum_reader.h"

#include "compatibility/format.h"
#include "data/features/signal_survey.h"
#include "data/function_survey.h"
#include "frontends/deal_ii/program_dofs.h"
#include "support/hash.h"

#include <cmath>

namespace holistic {

namespace {

using Description = Datum::Description;

std::vector<double> since(double start, std::vector<double> times) {
  for (double &time : times)
    time -= start;
  return times;
}

/// One term of a datum.
struct TermReader {
  const DatumReader &reader;
  const Description::Term &term;
  /// The wall that it is for, if any.
  const Wall *wall = nullptr;
  /// Of a snapshot.
  bool is_frozen = false;
  std::optional<double> frozen_at{};

  Formula formula_of(const std::string &text) const {
    const Formula formula = parse_pointwise(text, reader.names);
    if (term.is_separable && formula.depends_on_time())
      throw InputError("the profile of Datum::separable() cannot depend on t");
    if (!formula.is_given() && (!wall || wall->kind == Wall::Kind::value || term.signal))
      throw InputError("only a wall's flux or gradient can depend on the fields, and not with a signal");
    return is_frozen
               ? substituted(formula, Symbol::coordinate(time_coordinate), frozen_at.value_or(reader.start))
               : reader.from_start(formula);
  }

  Data::Product operator()(const std::string &text) const {
    const Formula formula = formula_of(text);
    return {formula_profile((wall ? wall->on_it(formula, reader.axes) : formula).expression())};
  }

  Data::Product operator()(const Description::Point &point) const {
    if (wall || point.place.size() != reader.axes.size() || !std::isfinite(point.strength))
      throw InputError(
          "a point needs a coordinate for each axis and a finite strength, and cannot be a wall's "
          "datum; a point forcing may lie on a wall");
    Position place{};
    for (std::size_t a = 0; a < reader.axes.size(); ++a)
      if (const Axis &axis = reader.axes[a];
          !Interval{axis.low, axis.high}.contains(place[a] = point.place[a]))
        throw InputError(fmt::format("the point at {} = {:g} lies outside the mesh, from {:g} to {:g}",
                                     axis_names[a], place[a], axis.low, axis.high));
    return {point_profile(place), point.strength};
  }

  Data::Product operator()(const Description::Sampled &sampled) const {
    if (sampled.function->dimension() != reader.axes.size())
      throw InputError(fmt::format("it is a Function<{}>, and the mesh has {} axes",
                                   sampled.function->dimension(), reader.axes.size()));
    const bool is_steady = term.is_separable || is_frozen;
    const double fixed_time = term.is_separable ? sampled.own_time : frozen_at.value_or(sampled.own_time);
    std::optional<std::pair<std::size_t, double>> side;
    if (wall)
      side = {wall->axis, wall->is_high ? reader.axes[wall->axis].high : reader.axes[wall->axis].low};
    const auto function = [=, &calls = reader.calls, start = reader.start](Position place, double t) {
      if (side)
        place[side->first] = side->second;
      return calls.value_of([&] {
        return sampled.function->value(place, is_steady ? fixed_time : start + t, sampled.component);
      });
    };
    require_same_everywhere(sum_at_probes(function, reader.axes, 0, 64));
    for (std::size_t n = 0; n < 64; ++n)
      require_complete(*sampled.function, probe_in(reader.axes, n),
                       is_steady ? fixed_time : reader.start + reader.duration * (scattered(n) + 0.5));
    const ProfilePointer profile =
        surveyed_profile(function, reader.axes, wall ? std::optional(wall->axis) : std::nullopt,
                         is_steady ? std::nullopt : std::optional(reader.duration),
                         since(reader.start, sampled.events), reader.communicator);
    reader.calls.forget();
    return {profile};
  }

  void require_complete(const ProgramFunction &function, const Position &place, double t) const {
    if (reader.calls.value_of([&] { return function.is_incomplete_at(place, t) ? 1 : 0; }) == 1)
      throw InputError("the function must override value(), or with several components vector_value()");
  }

  /// Ranks that saw different functions would take different steps, and wait for one another for ever.
  void require_same_everywhere(double sum) const {
    try {
      reader.calls.throw_on_all();
    } catch (const RunError &error) {
      throw InputError(fmt::format(
          "the function must be defined on the whole box on every rank, and threw: {}", error.what()));
    }
    if (!is_same_on_all_ranks(sum, reader.communicator))
      throw InputError("the function differs between the ranks, and each needs it on the whole box");
  }

  void add_to(Data &source) const {
    if (const auto *text = std::get_if<std::string>(&term.shape); text && !term.signal) {
      if (const Formula formula = formula_of(*text); !formula.is_zero())
        source.add(1, formula_data(formula.expression()));
      return;
    }
    Data::Product &product = source.products.emplace_back(std::visit(*this, term.shape));
    if (!term.signal)
      return;
    product.signal = reader.calls.guarded(term.signal, reader.start);
    if (is_frozen) {
      product.scale *= std::exchange(product.signal, nullptr)(0);
      return;
    }
    const SignalSurvey survey(product.signal, 0, reader.duration);
    reader.calls.forget();
    if (!is_same_on_all_ranks(survey.mean, reader.communicator))
      throw InputError("its signal differs between the ranks");
    product.variations = survey.variations(product.signal);
  }
};

template <typename Read>
void for_each_term(const Datum &datum, std::size_t field, std::size_t n_fields, const std::string &name,
                   const Read &read) {
  const auto &[n_components, terms] = datum.description();
  try {
    if (n_components > 1 && n_components != n_fields)
      throw InputError(
          fmt::format("it has {} components, and the equation has {} fields", n_components, n_fields));
    for (const Description::Term &term : terms)
      if (n_components == 1 || term.component == field)
        read(term);
  } catch (const InputError &error) {
    throw InputError(name + ": " + error.what());
  }
}

} // namespace

Formula DatumReader::from_start(const Formula &formula) const {
  const Symbol time = Symbol::coordinate(time_coordinate);
  return substituted(formula, time, Formula(time) + start);
}

Data DatumReader::source_of(const Datum &datum, std::size_t field, const std::string &name) const {
  Data source;
  for_each_term(datum, field, names.fields.size(), name, [&](const Description::Term &term) {
    TermReader{*this, term}.add_to(source);
  });
  return source;
}

Data DatumReader::snapshot_of(const Datum &datum, std::size_t field, std::optional<double> t) const {
  Data source;
  for_each_term(datum, field, names.fields.size(), "the initial field", [&](const Description::Term &term) {
    TermReader{*this, term, nullptr, true, t}.add_to(source);
  });
  return source;
}

void DatumReader::put_on(Wall &wall, const Datum &datum) const {
  for_each_term(datum, wall.field, names.fields.size(), wall.key, [&](const Description::Term &term) {
    const TermReader one{*this, term, &wall};
    if (const auto *text = std::get_if<std::string>(&term.shape); text && !term.signal)
      wall.datum = wall.datum + one.formula_of(*text);
    else
      one.add_to(wall.shift);
  });
}

} // namespace holistic
