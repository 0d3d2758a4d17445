#include <holistic/forcing.h>

#include "forcing/lorenz.h"
#include "forcing/sources.h"
#include "forcing/table.h"
#include "forcing/white_noise.h"

#include <holistic/errors.h>

#include <deal.II/base/function.h>

#include <boost/core/null_deleter.hpp>

namespace holistic {

Forcing::Forcing(std::vector<Wave> waves) : implementation(wave_source(std::move(waves))) {}

Forcing::Forcing(dealii::Function<1> &function)
    : Forcing(std::shared_ptr<dealii::Function<1>>(&function, boost::null_deleter())) {}

Forcing::Forcing(std::shared_ptr<dealii::Function<1>> function) {
  if (!function || function->n_components != 1)
    throw InputError("a forcing needs a function with one component");
  implementation = function_source(
      [function = std::move(function)](std::span<const double> x, double t, std::span<double> values) {
        const std::vector<dealii::Point<1>> points(x.begin(), x.end());
        std::vector<double> results(x.size());
        const double own_time = function->get_time();
        function->set_time(t);
        function->value_list(points, results);
        function->set_time(own_time);
        std::copy(results.begin(), results.end(), values.begin());
      });
}

Forcing Forcing::function(std::function<double(double, double)> function) {
  if (!function)
    throw InputError("a forcing's function cannot be empty");
  return Forcing(function_source(
      [function = std::move(function)](std::span<const double> x, double t, std::span<double> values) {
        for (std::size_t i = 0; i < x.size(); ++i)
          values[i] = function(x[i], t);
      }));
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
