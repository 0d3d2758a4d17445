#include "tensor/linear_element.h"

#include "series/derivation/derive.h"

#include <cassert>
#include <map>

namespace holistic {
namespace {

struct LinearElement {
  std::vector<double> evolution;
  std::vector<ShapeSum> field;

  explicit LinearElement(int width)
      : evolution(2 * static_cast<std::size_t>(width) + 1), field(evolution.size()) {
    Specification specification{.highest_mode = 0};
    for (int coupling = 0; coupling <= std::max(width, 1); ++coupling)
      specification.orders.insert({.coupling = coupling});
    const ElementClosure closure = derive(specification).interior;
    const auto for_each_term = [width](const Series &series, const auto &visit) {
      for (const auto &[order, polynomial] : series)
        for (const Term &term : polynomial)
          for (const Power &power : term.monomial.powers)
            if (order.coupling <= width && power.variable.kind == Variable::Kind::state)
              visit(static_cast<std::size_t>(std::ptrdiff_t{width} + power.variable.offset), term);
    };
    for_each_term(closure.evolution,
                  [&](std::size_t place, const Term &term) { evolution[place] += term.coefficient; });
    for_each_term(closure.field, [&](std::size_t place, const Term &term) {
      field[place].push_back({term.monomial.shape, term.coefficient});
    });
  }
};

const LinearElement &element_of(int width) {
  thread_local std::map<int, LinearElement> derived;
  return derived.try_emplace(width, width).first->second;
}

} // namespace

const std::vector<double> &element_evolution(int width) {
  return element_of(width).evolution;
}

std::vector<double> element_field(int width, double xi, int order) {
  std::vector<double> weights;
  for (ShapeSum shapes : element_of(width).field) {
    for (int i = 0; i < order; ++i)
      shapes = derivative(shapes);
    weights.push_back(evaluate(shapes, xi));
  }
  return weights;
}

} // namespace holistic
