#include "series/algebra/polynomial.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <string_view>

namespace holistic {

namespace {

/// A sum this small beside its parts is their rounding error.
constexpr double cancellation = 1e-11;

bool same_but_for_shape(const Monomial &a, const Monomial &b) {
  return std::memcmp(&a, &b, offsetof(Monomial, shape)) == 0;
}

} // namespace

std::size_t Sum::Hash::operator()(const Monomial &monomial) const {
  static_assert(std::has_unique_object_representations_v<Monomial>);
  return std::hash<std::string_view>()({reinterpret_cast<const char *>(&monomial), sizeof monomial});
}

void Sum::add(const Monomial &monomial, double coefficient) {
  if (coefficient == 0)
    return;
  Total &total = totals[monomial];
  total.value += coefficient;
  total.magnitude += std::abs(coefficient);
  if (totals.size() > max_n_terms)
    throw InputError(fmt::format("the closure has grown past the limit of {} terms in one order; lower its "
                                 "width, orders or highest mode",
                                 max_n_terms));
}

void Sum::add(const Polynomial &polynomial, double scale) {
  for (const auto &[monomial, coefficient] : polynomial)
    add(monomial, scale * coefficient);
}

void Sum::add_product(const Term &a, const Polynomial &b) {
  for (const Term &term : b) {
    Monomial product = term.monomial.with(a.monomial.signal * term.monomial.signal);
    for (const auto [variable, exponent] : a.monomial.powers)
      product.powers.multiply(variable, exponent);
    for_each_product(a.monomial.shape, term.monomial.shape, [&](Shape shape, double weight) {
      add(product.with(shape), weight * a.coefficient * term.coefficient);
    });
  }
}

void Sum::add_product(const Polynomial &a, const Polynomial &b) {
  for (const Term &term : a)
    add_product(term, b);
}

Polynomial Sum::take() {
  Polynomial polynomial;
  for (const auto &[monomial, total] : totals)
    if (std::abs(total.value) > cancellation * total.magnitude)
      polynomial.push_back({monomial, total.value});
  totals = decltype(totals)();
  std::ranges::sort(polynomial, {}, &Term::monomial);
  return polynomial;
}

Polynomial operator*(const Polynomial &a, const Polynomial &b) {
  Sum product;
  product.add_product(a, b);
  return product.take();
}

Polynomial shifted(Polynomial polynomial, int distance) {
  for (Term &term : polynomial)
    term.monomial = term.monomial.shifted(distance);
  return polynomial;
}

Polynomial map_shapes(const Polynomial &polynomial, const std::function<ShapeSum(Shape)> &map) {
  std::map<Shape, ShapeSum> images;
  Sum sum;
  for (const auto &[monomial, coefficient] : polynomial) {
    const auto [image, is_new] = images.try_emplace(monomial.shape);
    if (is_new)
      image->second = map(monomial.shape);
    for (const auto &[shape, weight] : image->second)
      sum.add(monomial.with(shape), weight * coefficient);
  }
  return sum.take();
}

Polynomial reduce_shapes(const Polynomial &polynomial, const std::function<double(Shape)> &functional) {
  // Terms that differ only in shape are neighbours, so no hashing or sorting is needed.
  std::map<Shape, double> values;
  Polynomial result;
  for (auto term = polynomial.begin(); term != polynomial.end();) {
    Term total{term->monomial.with(Shape()), 0};
    double magnitude = 0;
    for (; term != polynomial.end() && same_but_for_shape(term->monomial, total.monomial); ++term) {
      const auto [value, is_new] = values.try_emplace(term->monomial.shape);
      if (is_new)
        value->second = functional(term->monomial.shape);
      total.coefficient += value->second * term->coefficient;
      magnitude += std::abs(value->second * term->coefficient);
    }
    if (std::abs(total.coefficient) > cancellation * magnitude)
      result.push_back(total);
  }
  return result;
}

} // namespace holistic
