#include "series/signal_plan.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

void to_physical_units(std::vector<SignalSum> &sums, double time_unit) {
  for (SignalSum &sum : sums)
    for (auto &[signal, coefficient] : sum)
      coefficient /= std::pow(time_unit, signal.outer.depth + signal.slots[0].convolution.depth +
                                             signal.slots[1].convolution.depth);
}

bool is_quadratic(const SignalSum &sum) {
  return !sum.empty() && sum.rbegin()->first.n_factors == 2;
}

std::vector<SignalSum> take_quadratic(std::vector<SignalSum> &sums) {
  std::vector<SignalSum> quadratic(sums.size());
  for (std::size_t i = 0; i < sums.size(); ++i)
    while (is_quadratic(sums[i]))
      quadratic[i].insert(sums[i].extract(std::prev(sums[i].end())));
  return quadratic;
}

std::vector<Operand> operands_of(const Signal &signal, SignalSums::Plan &plan) {
  std::vector<Operand> operands;
  for (const auto [convolution, mode, offset] : signal.factors()) {
    const auto entry = plan.factor_numbers.try_emplace({convolution, mode}, plan.factor_numbers.size()).first;
    operands.push_back({static_cast<int>(entry->second), offset});
    plan.reach = std::max(plan.reach, std::abs(offset));
  }
  return operands;
}

SignalSums::Plan plan_for(const std::vector<SignalSum> &sums) {
  SignalSums::Plan plan;
  // For each sum and outer convolution, the products under it.
  std::map<std::pair<std::size_t, Convolution>, SignalSum> convolved;
  Stencil stencil{.outputs = std::vector<StencilPolynomial>(sums.size())};
  for (std::size_t i = 0; i < sums.size(); ++i)
    for (const auto &[signal, coefficient] : sums[i])
      if (signal.outer.depth > 0)
        convolved[{i, signal.outer}][{signal.n_factors, signal.slots}] = coefficient;
      else
        add_term(stencil.outputs[i], operands_of(signal, plan), {coefficient});

  std::vector<SignalSum> products;
  for (auto &[key, sum] : convolved) {
    add_term(stencil.outputs[key.first], {{static_cast<int>(plan.factor_numbers.size() + products.size())}},
             {1, true});
    plan.convolutions.push_back(key.second);
    products.push_back(std::move(sum));
  }
  if (!products.empty())
    plan.convolved = std::make_unique<SignalSums>(std::move(products));
  plan.kernel.emplace(stencil);
  return plan;
}

bool is_linear(const SignalSum &sum) {
  return std::ranges::all_of(sum, [](const auto &term) { return term.first.n_factors == 1; });
}

} // namespace

SignalSums::SignalSums(std::vector<SignalSum> given)
    : sums(std::move(given)), are_linear(std::ranges::all_of(sums, is_linear)) {}

const SignalSums::Plan &SignalSums::plan() const {
  std::call_once(is_planned, [this] { planned = plan_for(sums); });
  return planned;
}

DriveSums::DriveSums(std::vector<SignalSum> sums, double time_unit, bool replaces_quadratic)
    : has_quadratic(std::ranges::any_of(sums, is_quadratic)) {
  to_physical_units(sums, time_unit);
  if (replaces_quadratic)
    replaced = take_quadratic(sums);
  evaluated = std::make_shared<const SignalSums>(std::move(sums));
}

} // namespace holistic
