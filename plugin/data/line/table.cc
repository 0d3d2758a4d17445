#include "data/line/table.h"

#include "compatibility/format.h"
#include "data/line/piecewise_linear.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// Tables are typed with few digits, so their last time may fall just short of the end.
bool covers(const Table &table, double t) {
  const double slack = 1e-6 * (table.t.back() - table.t.front());
  return table.t.front() - slack <= t && t <= table.t.back() + slack;
}

std::string time_fault(const Table &table, double t) {
  return fmt::format("{}: the table has times from {} to {}, but the run needs t = {}", table.name,
                     table.t.front(), table.t.back(), t);
}

/// A place, and the table's column that holds its values.
struct Node {
  double x;
  std::size_t column;
};

/// The table's places, and a further one for each end of the domain that they stop short of, by at most a
/// spacing. That one is the other end's on a periodic domain, and otherwise repeats the nearest.
std::vector<Node> nodes_over(const Table &table, const Domain &domain) {
  const std::vector<double> &x = table.x;
  if (x.size() == 1)
    return {{domain.left, 0}, {domain.right, 0}};
  double spacing = 0;
  for (std::size_t i = 1; i < x.size(); ++i)
    spacing = std::max(spacing, 1.01 * (x[i] - x[i - 1]));
  if (x.front() - domain.left > spacing || domain.right - x.back() > spacing)
    throw InputError(
        fmt::format("{}: the table has x from {} to {}, which does not cover the domain from {} to {}",
                    table.name, x.front(), x.back(), domain.left, domain.right));

  const double length = domain.right - domain.left;
  const bool wraps = domain.periodic() && x.back() - x.front() < length;
  std::vector<Node> nodes;
  if (x.front() > domain.left)
    nodes.push_back(wraps && x.back() <= domain.right ? Node{x.back() - length, x.size() - 1}
                                                      : Node{domain.left - spacing, 0});
  for (std::size_t i = 0; i < x.size(); ++i)
    nodes.push_back({x[i], i});
  if (x.back() < domain.right)
    nodes.push_back(wraps && x.front() >= domain.left ? Node{x.front() + length, 0}
                                                      : Node{domain.right + spacing, x.size() - 1});
  return nodes;
}

/// The times at which the slope in time changes somewhere, by more than rounding.
std::vector<double> corner_times(const Table &table) {
  const std::vector<double> &t = table.t;
  const std::size_t n = table.x.size();
  std::vector<double> corners;
  for (std::size_t row = 1; row + 1 < t.size(); ++row)
    for (std::size_t i = row * n; i < (row + 1) * n; ++i) {
      const double on_line = std::lerp(table.values[i - n], table.values[i + n],
                                       (t[row] - t[row - 1]) / (t[row + 1] - t[row - 1]));
      if (std::abs(table.values[i] - on_line) > 1e-14 * std::abs(on_line)) {
        corners.push_back(t[row]);
        break;
      }
    }
  return corners;
}

class TableSource final : public Source {
public:
  explicit TableSource(std::shared_ptr<const Table> table) : table(std::move(table)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    const auto nodes = std::make_shared<const std::vector<Node>>(nodes_over(*table, request.domain));
    const auto position = [nodes](std::int64_t node) { return (*nodes)[static_cast<std::size_t>(node)].x; };
    const auto values = [nodes, table = table](double t, std::int64_t first, std::span<double> out) {
      if (!covers(*table, t))
        throw RunError(time_fault(*table, t));
      const auto later = std::upper_bound(table->t.begin() + 1, table->t.end() - 1, t);
      const double fraction = (t - later[-1]) / (later[0] - later[-1]);
      const double *after = table->values.data() + (later - table->t.begin()) * std::ssize(table->x);
      const double *before = after - table->x.size();
      const Node *node = nodes->data() + first;
      for (std::size_t i = 0; i < out.size(); ++i)
        out[i] = std::lerp(before[node[i].column], after[node[i].column], fraction);
    };
    return project_piecewise_linear(request, {std::ssize(*nodes), position, values});
  }

  std::vector<Variation> variations(const Domain & /*domain*/) const override {
    Variation rows = listed_switches(corner_times(*table));
    rows.is_gentle = true;
    return {rows};
  }

  bool is_narrow(const Domain &domain) const override {
    return std::ranges::adjacent_find(table->x, [&](double a, double b) {
             return b - a < 0.99 * domain.spacing();
           }) != table->x.end();
  }

  // A table that stops short of an end is joined up, so only one that gives both can contradict itself.
  std::vector<std::string> warnings(const Domain &domain) const override {
    const auto &[name, x, t, values] = *table;
    const double length = domain.right - domain.left;
    if (!domain.periodic() || x.back() - x.front() < (1 - 1e-3) * length)
      return {};
    if (x.back() - x.front() > (1 + 1e-4) * length)
      return {fmt::format("{}: the forcing may not be periodic on this periodic domain, which is shorter "
                          "than the table's x from {} to {}",
                          name, x.front(), x.back())};
    const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
    for (std::size_t n = 0; n < t.size(); ++n)
      if (std::abs(values[n * x.size()] - values[(n + 1) * x.size() - 1]) > 1e-4 * (*greatest - *least))
        return {
            fmt::format("{}: the forcing is not periodic on this periodic domain: its ends differ at t = {}",
                        name, t[n])};
    return {};
  }

private:
  std::shared_ptr<const Table> table;
};

} // namespace

void require_cover(const Table &table, const Domain &domain, double end) {
  nodes_over(table, domain);
  for (const double t : {0., end})
    if (!covers(table, t))
      throw InputError(time_fault(table, t));
}

SourcePointer table_source(std::shared_ptr<const Table> table) {
  return std::make_shared<TableSource>(std::move(table));
}

} // namespace holistic
