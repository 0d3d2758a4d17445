#include "compatibility/format.h"
#include "compatibility/subscription.h"
#include "frontends/deal_ii/box/datum_description.h"

#include <holistic/errors.h>

#include <deal.II/base/function.h>
#include <deal.II/lac/vector.h>

#include <cmath>

namespace holistic {

namespace {

template <int dim>
class FunctionInDimension final : public ProgramFunction {
public:
  FunctionInDimension(std::shared_ptr<const dealii::Function<dim>> given, bool is_copy)
      : function(std::move(given)), is_copy(is_copy), values(function->n_components) {
    compatibility::Subscriptions::subscribe(*function, exists);
  }

  ~FunctionInDimension() override {
    if (exists)
      compatibility::Subscriptions::unsubscribe(*function, exists);
  }

  std::size_t dimension() const override { return dim; }

  // A system's function often has only vector_value(), whose default calls value().
  double value(const Position &place, double t, std::size_t component) const override {
    return at_time(place, t, [&](const dealii::Point<dim> &point) {
      if (function->n_components == 1)
        return function->value(point, 0);
      function->vector_value(point, values);
      return values[static_cast<unsigned int>(component)];
    });
  }

  bool is_incomplete_at(const Position &place, double t) const override {
    for (std::size_t component = 0; component < values.size(); ++component)
      if (value(place, t, component) != 0)
        return false;
    return at_time(place, t, [&](const dealii::Point<dim> &point) {
      std::vector<double> listed(1);
      std::vector vectors{dealii::Vector<double>(values.size())};
      if (function->n_components == 1)
        function->value_list({point}, listed, 0);
      function->vector_value_list({point}, vectors);
      return listed[0] != 0 || !vectors[0].all_zero();
    });
  }

private:
  template <typename Call>
  std::invoke_result_t<Call, dealii::Point<dim>> at_time(const Position &place, double t,
                                                         const Call &call) const {
    if (!exists)
      throw InputError(
          "a dealii::Function that could not be copied is gone, and the operator still needs it; "
          "keep it for as long as the operator, or give it as a std::shared_ptr");
    dealii::Point<dim> point;
    for (unsigned int axis = 0; axis < dim; ++axis)
      point[axis] = place[axis];
    const double time_after = is_copy ? t : function->get_time();
    try {
      move_to(t);
      const auto result = call(point);
      move_to(time_after);
      return result;
    } catch (...) {
      move_to(time_after);
      throw;
    }
  }

  /// deal.II has no other way to pass a time.
  void move_to(double t) const {
    if (t != function->get_time())
      const_cast<dealii::Function<dim> &>(*function).set_time(t);
  }

  std::shared_ptr<const dealii::Function<dim>> function;
  bool is_copy;
  mutable dealii::Vector<double> values;
  mutable std::atomic<bool> exists{false};
};

std::string text_of(double value) {
  if (!std::isfinite(value))
    throw InputError(fmt::format("a Datum cannot be {}", value));
  return fmt::format("{}", value);
}

} // namespace

Datum::Datum(Description description) : contents(std::make_shared<Description>(std::move(description))) {}

Datum::Datum() : Datum(Description{}) {}

Datum::Datum(std::string formula) : Datum(Description{1, {{std::move(formula)}}}) {}

Datum Datum::number(double value) {
  return value == 0 ? Datum() : Datum(text_of(value));
}

template <int dim>
Datum Datum::of(std::shared_ptr<const dealii::Function<dim, double>> function, bool is_copy) {
  if (!function)
    throw InputError("a Datum was given a null pointer");
  const dealii::Function<dim> &given = *function;
  const bool is_constant = typeid(given) == typeid(dealii::Functions::ConstantFunction<dim>) ||
                           typeid(given) == typeid(dealii::Functions::ZeroFunction<dim>);
  const auto shared = std::make_shared<const FunctionInDimension<dim>>(std::move(function), is_copy);
  Description all{given.n_components};
  for (unsigned int component = 0; component < given.n_components; ++component)
    if (is_constant)
      all.terms.push_back({text_of(given.value({}, component)), component});
    else
      all.terms.push_back({Description::Sampled{shared, component, given.get_time()}, component});
  return Datum(std::move(all));
}

template Datum Datum::of<2>(std::shared_ptr<const dealii::Function<2>>, bool);
template Datum Datum::of<3>(std::shared_ptr<const dealii::Function<3>>, bool);

Datum Datum::point(const std::vector<double> &place, double strength) {
  return Datum(Description{1, {{Description::Point{place, strength}}}});
}

Datum Datum::separable(const Datum &profile, const std::function<double(double)> &signal) {
  Description all = profile.description();
  for (Description::Term &term : all.terms) {
    if (term.signal)
      throw InputError("the profile of Datum::separable() already has a signal");
    term.is_separable = true;
    term.signal = signal;
  }
  return Datum(std::move(all));
}

Datum Datum::components(const std::vector<Datum> &each) {
  Description all;
  for (const Datum &one : each) {
    if (one.description().n_components > 1)
      throw InputError("each part of Datum::components() must have one component");
    for (const Description::Term &term : one.description().terms)
      all.terms.emplace_back(term).component = all.n_components;
    ++all.n_components;
  }
  return Datum(std::move(all));
}

Datum Datum::with_events(const std::vector<double> &times) const {
  Description all = description();
  for (Description::Term &term : all.terms)
    if (term.signal)
      term.signal = with_features(term.signal, {.times = times});
    else if (auto *sampled = std::get_if<Description::Sampled>(&term.shape))
      sampled->events = times;
  return Datum(std::move(all));
}

Datum operator+(const Datum &first, const Datum &second) {
  Datum::Description sum = first.description();
  const auto &[n_components, terms] = second.description();
  if (sum.n_components != n_components && sum.n_components * n_components > 0)
    throw InputError(
        fmt::format("data with {} and {} components cannot be added", sum.n_components, n_components));
  sum.n_components = std::max(sum.n_components, n_components);
  sum.terms.insert(sum.terms.end(), terms.begin(), terms.end());
  return Datum(std::move(sum));
}

} // namespace holistic
