#include "series/boundary_memory.h"

#include "data/line/memories.h"

#include <boost/math/tools/rational.hpp>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr double slowest_rate = std::numbers::pi * std::numbers::pi;

/// The Taylor coefficients at zero of the polynomial through the points, by Newton's divided differences.
std::vector<double> taylor_coefficients(const std::vector<double> &nodes, std::vector<double> values) {
  const std::size_t n = nodes.size();
  for (std::size_t order = 1; order < n; ++order)
    for (std::size_t i = n - 1; i >= order; --i)
      values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - order]);
  for (std::size_t order = n - 1; order-- > 0;)
    for (std::size_t i = order; i + 1 < n; ++i)
      values[i] -= nodes[order] * values[i + 1];
  return values;
}

class History final : public ProjectedSource {
public:
  explicit History(std::function<double(double)> value) : value(std::move(value)) {}
  void evaluate(double t, Fields &values) override { *values[0] = value(t); }

private:
  std::function<double(double)> value;
};

} // namespace

BoundaryMemory::BoundaryMemory(std::function<double(double)> data, double unit, double time_unit, int order,
                               double start)
    : data(std::move(data)), unit(unit), time_unit(time_unit), order(static_cast<std::size_t>(order)),
      start(start), variations(variations_of(this->data)), schedule(variations),
      links(this->order + 1, {0, 1}) {}

// In (t − start)/τ. Nodes a small part of τ apart amplify neither rounding nor what comes later.
std::vector<double> BoundaryMemory::taylor_polynomial() {
  constexpr double node_spacing = 0.02;
  const std::size_t n_nodes = order + 4;
  const double reach = node_spacing * static_cast<double>(n_nodes - 1);
  const double end = start + reach * time_unit;
  const Schedule::Piece piece = schedule.first_piece(start, end, slowest_rate / 2 * reach);
  if (piece.inner_start != start || piece.inner_end != end)
    return {0};
  std::vector<double> nodes(n_nodes), values(n_nodes);
  for (std::size_t i = 0; i < n_nodes; ++i) {
    nodes[i] = static_cast<double>(i) * node_spacing;
    values[i] = data(start + nodes[i] * time_unit) - data(start);
  }
  std::vector<double> coefficients = taylor_coefficients(nodes, values);
  coefficients.resize(order + 1);
  return std::isfinite(coefficients.back()) ? coefficients : std::vector{0.};
}

void BoundaryMemory::fill_derivatives(double t, Entry &entry) {
  const double rate = slowest_rate / time_unit;
  if (!memories) {
    auto history =
        std::make_unique<History>([data = data, start = start, time_unit = time_unit, first = data(start),
                                   before = taylor_polynomial()](double time) {
          return time >= start ? data(time) - first
                               : boost::math::tools::evaluate_polynomial(
                                     before.data(), (time - start) / time_unit, before.size());
        });
    std::vector<Memory> chain;
    for (std::size_t depth = 0; depth <= order; ++depth)
      chain.push_back({0, rate, static_cast<int>(depth)});
    MemoryClock clock{-std::numeric_limits<double>::infinity(), time_unit, 8, variations};
    clock.smooth_until = start;
    memories = make_memories(std::move(history), 1, {0, 1}, std::move(chain), clock);
  }
  memories->evaluate(t, links);

  // Repeated differences of βᵏZᵏB give σᵏB/βᵏ, and repeated sums of those give the binomial weights.
  std::array<double, 3 * simd_padding> powers{};
  for (std::size_t k = 0; k <= order; ++k)
    powers[k] = *links[k] * std::pow(rate, k);
  for (std::size_t pass = 1; pass <= order; ++pass)
    for (std::size_t k = order; k >= pass; --k)
      powers[k] = powers[k - 1] - powers[k];
  for (std::size_t n = 1; n <= order; ++n) {
    for (std::size_t k = order; k-- > n;)
      powers[k] += powers[k + 1];
    entry.values[n] = unit * std::pow(slowest_rate, n) * powers[n];
  }
}

const double *BoundaryMemory::at(double t) {
  if (const auto known = std::ranges::find(recent, t, &Entry::time); known != recent.end())
    return known->values.data();
  Entry entry{t};
  if (t < start - 1e-9 * std::max(time_unit, std::abs(start))) {
    BoundaryMemory earlier(data, unit, time_unit, static_cast<int>(order), t);
    std::copy_n(earlier.at(t), entry.values.size(), entry.values.begin());
  } else {
    entry.values[0] = unit * data(t);
    if (!variations.empty())
      fill_derivatives(t, entry);
  }
  return (recent[n_entries_made++ % recent.size()] = entry).values.data();
}

} // namespace holistic
