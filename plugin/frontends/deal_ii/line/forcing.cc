#include <holistic/forcing.h>

#include "compatibility/format.h"
#include "data/line/table.h"
#include "frontends/deal_ii/line/deal_ii_function.h"
#include "frontends/deal_ii/line/forcing_description.h"

#include <holistic/errors.h>

#include <boost/core/null_deleter.hpp>

#include <utility>

namespace holistic {

namespace {

Forcing::Description of_profile(ProfilePointer profile) {
  return {{.products = {{std::move(profile)}}}};
}

Forcing::Description of_waves(const std::vector<Wave> &waves) {
  Data sum;
  for (const auto &[amplitude, wavenumber, frequency, phase] : waves) {
    if (!std::isfinite(amplitude + wavenumber + frequency + phase))
      throw InputError("a wave's amplitude, wavenumber, frequency and phase must be finite");
    sum.waves.push_back({amplitude, {wavenumber}, frequency, phase});
  }
  return {sum};
}

} // namespace

Forcing::Forcing(Description description)
    : implementation(std::make_shared<const Description>(std::move(description))) {}

const Forcing::Description &Forcing::description() const {
  static const Description none;
  return implementation ? *implementation : none;
}

Forcing::Forcing(const std::vector<Wave> &waves) : Forcing(of_waves(waves)) {}

Forcing::Forcing(const dealii::Function<1> &function, Features features)
    : Forcing(shared({&function, boost::null_deleter()}, std::move(features))) {}

Forcing Forcing::shared(std::shared_ptr<const dealii::Function<1>> function, Features features) {
  if (!function || function->n_components != 1)
    throw InputError("a forcing needs a function with one component");
  const auto values = [function = std::move(function)](std::span<const double> x, double t,
                                                       std::span<double> out) {
    evaluate_at_time(*function, x, t, out);
  };
  return Forcing(of_profile(line_profile(SpaceTimeFunction(values, std::move(features)))));
}

Forcing Forcing::function(std::function<double(double, double)> function) {
  if (!function)
    throw InputError("a forcing's function cannot be empty");
  return Forcing(of_profile(line_profile(SpaceTimeFunction::pointwise(std::move(function)))));
}

Forcing Forcing::point(double at, const std::string &strength,
                       const std::map<std::string, double> &constants) {
  const Expression formula(strength, constants);
  if (formula.depends_on_x())
    throw InputError("a point source's strength may depend on t, but not on x");
  return point(at, TimeFormula{formula});
}

Forcing Forcing::point(double at, const std::function<double(double)> &strength) {
  if (!std::isfinite(at) || !strength)
    throw InputError("a point source needs a finite place and a strength");
  const Data::Product source = modulated(point_profile({at}), strength);
  return Forcing(Description{{.products = {source}}});
}

Forcing Forcing::expression(const std::string &formula, const std::map<std::string, double> &constants) {
  return Forcing(Description{formula_data(Expression(formula, constants))});
}

Forcing Forcing::lorenz(const LorenzOptions &options) {
  return Forcing(Description{lorenz_data(options)});
}

Forcing Forcing::white_noise(double step, std::uint64_t seed, Calculus calculus) {
  if (!(step > 0) || !std::isfinite(step))
    throw InputError(fmt::format("the step of white noise must be positive and finite, not {}", step));
  return Forcing(Description{{.noises = {{1, seed, step, calculus}}}});
}

Forcing Forcing::table(const std::filesystem::path &file) {
  return Forcing(of_profile(line_profile(table_source(std::make_shared<const Table>(read_table(file))))));
}

Forcing operator+(const Forcing &first, const Forcing &second) {
  Forcing::Description sum = first.description();
  sum.add(1, second.description());
  return sum.empty() ? Forcing() : Forcing(sum);
}

Forcing operator*(double factor, const Forcing &forcing) {
  if (!std::isfinite(factor))
    throw InputError("a forcing can be scaled only by a finite number");
  Forcing::Description product;
  product.add(factor, forcing.description());
  return product.empty() ? Forcing() : Forcing(product);
}

} // namespace holistic
