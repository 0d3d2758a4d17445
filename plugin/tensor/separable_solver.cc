#include "tensor/separable_solver.h"

#include "grid/transfer.h"
#include "parallel/ranks.h"
#include "tensor/line_solvers.h"

#include <algorithm>
#include <optional>

namespace holistic {

namespace {

/// The same points, shared out so that each rank has whole lines along an axis.
Grid in_lines(Grid grid, std::size_t axis) {
  std::vector<Axis> others = grid.axes;
  others.erase(others.begin() + static_cast<std::ptrdiff_t>(axis));
  const Box across = others.empty() ? Box() : Grid(others, grid.form, grid.communicator).owned;
  for (std::size_t a = 0; a < grid.dimension(); ++a)
    grid.owned[a] = a == axis ? grid.all()[a] : across[a < axis ? a : a - 1];
  if (others.empty() && rank_of(grid.communicator) > 0)
    grid.owned = Box();
  return grid;
}

double diffusivity_of(const SeparableOperator &linear, std::size_t axis) {
  const auto term =
      std::ranges::find_if(linear.terms, [axis](const auto &one) { return one.first[axis] > 0; });
  return term == linear.terms.end() ? 0 : term->second;
}

} // namespace

struct SeparableSolver::Implementation {
  /// One axis, with the ways to its lines from those of the stage before, and back.
  struct Stage {
    std::size_t axis;
    Box box;
    std::optional<Transfer> there{}, back{};
    std::optional<PeriodicLines> periodic{};
    /// For each field that diffuses along it.
    std::vector<std::optional<BoundedLines>> bounded{};
    std::vector<double> values{};
  };

  const TensorGrid &grid;
  std::vector<SeparableOperator> operators;
  std::vector<Stage> stages{};
  std::vector<double> shifts{};

  std::span<double> trade(std::optional<Transfer> &transfer, std::span<double> from,
                          std::span<double> to) const {
    if (!transfer)
      return from;
    transfer->exchange(from);
    for (std::size_t field = 0; field < operators.size(); ++field)
      std::ranges::copy(transfer->values(0, field), to.subspan(field * to.size() / operators.size()).begin());
    return to;
  }

  /// Of the differences of each order along the last axis, on the line at these modes of the others.
  std::array<double, 5> coefficients(std::size_t field, const GridPoint &modes, double scale) {
    std::array<double, 5> c{1};
    for (const auto &[orders, coefficient] : operators[field].terms) {
      double value = -scale * coefficient;
      for (Stage &stage : std::span(stages).first(stages.size() - 1))
        if (const int order = orders[stage.axis]; order > 0)
          value *= stage.periodic
                       ? stage.periodic->symbol(order)[static_cast<std::size_t>(modes[stage.axis])].real()
                       : stage.bounded[field].value().modes().rates(modes[stage.axis]);
      c[static_cast<std::size_t>(orders[stages.back().axis])] += value;
    }
    return c;
  }

  void solve_lines(std::size_t field, const Lines &lines, double scale) {
    Stage &stage = stages.back();
    Box starts = stage.box;
    starts[stage.axis].size = std::min<std::size_t>(lines.count, 1);
    shifts.clear();
    for_each_point(starts, [&](const GridPoint &modes) {
      const std::array<double, 5> c = coefficients(field, modes, scale);
      if (stage.periodic)
        stage.periodic->solve(lines, shifts.size(), c);
      shifts.push_back(c[0]);
    });
    if (!stage.periodic)
      stage.bounded[field].value().solve(lines, shifts, scale * diffusivity_of(operators[field], stage.axis));
  }

  void solve(std::size_t level, double scale, std::span<double> given) {
    Stage &stage = stages[level];
    const std::span<double> values = trade(stage.there, given, stage.values);
    const auto for_each_field = [&](const auto &visit) {
      for (std::size_t field = 0; field < operators.size(); ++field)
        if (!operators[field].terms.empty())
          visit(field, Lines(values.subspan(field * stage.box.size()), stage.box, stage.axis));
    };
    const auto transform = [&](bool is_inverse) {
      for_each_field([&](std::size_t field, const Lines &lines) {
        if (stage.periodic)
          stage.periodic->transform(lines, is_inverse);
        else if (diffusivity_of(operators[field], stage.axis) != 0 && lines.count > 0)
          stage.bounded[field].value().transform(lines, is_inverse);
      });
    };
    if (level + 1 == stages.size()) {
      for_each_field([&](std::size_t field, const Lines &lines) { solve_lines(field, lines, scale); });
    } else {
      transform(false);
      solve(level + 1, scale, values);
      transform(true);
    }
    trade(stage.back, values, given);
  }
};

SeparableSolver::SeparableSolver(const TensorGrid &grid, std::size_t n_fields, std::size_t last_axis)
    : implementation(new Implementation{grid, std::vector<SeparableOperator>(n_fields)}) {
  std::optional<Grid> before(grid);
  for (std::size_t i = 1; i <= grid.dimension(); ++i) {
    const std::size_t axis = (last_axis + i) % grid.dimension();
    const Grid lines = in_lines(grid, axis);
    auto &stage = implementation->stages.emplace_back(Implementation::Stage{axis, lines.owned});
    if (n_ranks_of(grid.communicator) > 1) {
      stage.there.emplace(*before, std::vector{lines.owned}, n_fields);
      stage.back.emplace(lines, std::vector{before->owned}, n_fields);
      stage.values.resize(n_fields * lines.owned.size());
    }
    if (grid.axes[axis].periodic)
      stage.periodic.emplace(grid, axis);
    stage.bounded = std::vector<std::optional<BoundedLines>>(n_fields);
    before = lines;
  }
}

SeparableSolver::~SeparableSolver() = default;

void SeparableSolver::set(const std::vector<SeparableOperator> &operators) {
  implementation->operators = operators;
  for (Implementation::Stage &stage : implementation->stages)
    for (std::size_t field = 0; field < operators.size() && !stage.periodic; ++field) {
      auto sides = operators[field].sides[stage.axis];
      for (SeparableOperator::Side &side : sides)
        if (side.loss != 0)
          side.loss /= diffusivity_of(operators[field], stage.axis);
      std::optional<BoundedLines> &lines = stage.bounded[field];
      const auto is_same = [](const SeparableOperator::Side &a, const SeparableOperator::Side &b) {
        return std::abs(a.loss - b.loss) <= 1e-12 * a.loss;
      };
      if (!lines || !std::ranges::equal(lines->sides, sides, is_same))
        lines.emplace(implementation->grid, stage.axis, sides);
    }
}

void SeparableSolver::solve(double scale, std::span<double> values) {
  implementation->solve(0, scale, values);
}

} // namespace holistic
