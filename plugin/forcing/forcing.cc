#include <holistic/forcing.h>

#include "forcing/deal_ii_function.h"
#include "forcing/lorenz.h"
#include "forcing/sources.h"
#include "forcing/table.h"
#include "forcing/white_noise.h"

#include <holistic/errors.h>

#include <boost/core/null_deleter.hpp>

#include <utility>

namespace holistic {

Forcing::Forcing(std::vector<Wave> waves) : implementation(wave_source(std::move(waves))) {}

Forcing::Forcing(dealii::Function<1> &function) : Forcing(std::as_const(function), {}) {}

Forcing::Forcing(std::shared_ptr<dealii::Function<1>> function) : Forcing(std::move(function), {}) {}

Forcing::Forcing(const dealii::Function<1> &function, Features features)
    : Forcing(std::shared_ptr<const dealii::Function<1>>(&function, boost::null_deleter()),
              std::move(features)) {}

Forcing::Forcing(std::shared_ptr<const dealii::Function<1>> function, Features features) {
  if (!function || function->n_components != 1)
    throw InputError("a forcing needs a function with one component");
  implementation = function_source(
      {[function = std::move(function)](std::span<const double> x, double t, std::span<double> values) {
         evaluate_at_time(*function, x, t, values);
       },
       std::move(features)});
}

Forcing Forcing::function(std::function<double(double, double)> function) {
  if (!function)
    throw InputError("a forcing's function cannot be empty");
  return Forcing(function_source(SpaceTimeFunction::pointwise(std::move(function))));
}

Forcing Forcing::point(double at, const std::string &strength,
                       const std::map<std::string, double> &constants) {
  const Expression formula(strength, constants);
  if (formula.depends_on_x())
    throw InputError("a point source's strength may depend on t, but not on x");
  return point(at, TimeFormula{formula});
}

Forcing Forcing::point(double at, std::function<double(double)> strength) {
  return Forcing(point_source(at, std::move(strength)));
}

Forcing Forcing::expression(const std::string &formula, const std::map<std::string, double> &constants) {
  return Forcing(expression_source(Expression(formula, constants)));
}

Forcing Forcing::lorenz(const LorenzOptions &options) {
  return Forcing(lorenz_source(options));
}

Forcing Forcing::white_noise(double step, std::uint64_t seed) {
  return Forcing(white_noise_source(seed, step));
}

Forcing Forcing::white_noise(double step, std::uint64_t seed, Calculus calculus) {
  return Forcing(white_noise_source(seed, step, calculus));
}

Forcing Forcing::table(const std::filesystem::path &file) {
  return Forcing(table_source(std::make_shared<const Table>(read_table(file))));
}

Forcing operator+(const Forcing &first, const Forcing &second) {
  return Forcing(sum_source({first.source(), second.source()}));
}

Forcing operator*(double factor, const Forcing &forcing) {
  return Forcing(scaled_source(factor, forcing.source()));
}

} // namespace holistic
