#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/network.h"
#include "support/dense.h"
#include "support/infinity.h"

#include <cmath>
#include <optional>
#include <utility>

namespace holistic {

namespace {

/// A level with no more nodes than this, on all ranks, is factored.
constexpr double most_factored_nodes = 1500;

/// One level of an aggregation multigrid, with all those beneath it. Every method is collective.
///
/// Its time goes to reading memory. So it solves for `width` right sides at once, which share the links, and
/// in single precision where that will do.
template <typename Number>
class NetworkLevel {
  template <int width>
  using Values = Eigen::Array<Number, width, 1>;

public:
  NetworkLevel(Network given, MPI_Comm communicator, double n_finer)
      : network(std::move(given)), communicator(communicator),
        ghosts(network.ids, network.ghost_ids, communicator),
        n_nodes(sum_over_ranks(static_cast<double>(network.size()), communicator)) {
    if (const bool is_first = std::isinf(n_finer);
        !is_first && (n_nodes <= most_factored_nodes || n_nodes > 0.8 * n_finer)) {
      factor();
      return;
    }
    network.ids = std::vector<int>();
    coarser = std::make_unique<NetworkLevel>(coarsened(network, ghosts, communicator, parents), communicator,
                                             n_nodes);
    inverse_diagonal.resize(network.size());
    for (std::size_t node = 0; node < network.size(); ++node)
      inverse_diagonal[node] = static_cast<Number>(1 / network.diagonal(node));
    leaks.assign(network.leaks.begin(), network.leaks.end());
    network.leaks = std::vector<double>();
  }

  void make_room(std::size_t width) {
    for (std::vector<Number> *vector :
         {&right, &solution, &correction, &product, &direction, &direction_product})
      vector->resize(std::max(vector->size(), width * (network.size() + network.ghost_ids.size())));
    if (coarser)
      coarser->make_room(width);
  }

  /// Flexible conjugate gradients, from `right` to `solution`, until a step adds no more than this share to
  /// each solution's energy norm. Returns whether one did.
  template <int width>
  bool iterate(int most_steps, double tolerance) {
    using Sums = Eigen::Array<double, width, 1>;
    Sums energy = Sums::Zero(), curvature = Sums::Zero();
    for (int step = 0; step < most_steps; ++step) {
      ++n_cycles;
      cycle<width>();
      Eigen::Array<double, width, 3> dots = multiply<width>(step > 0);
      sum_over_ranks(entries(dots), communicator);
      const Sums share = (curvature > 0).select(dots.col(1) / curvature, 0);
      curvature = dots.col(0) - share * dots.col(1);
      const Sums length = (curvature > 0).select(dots.col(2) / curvature, 0), gain = length * dots.col(2);
      energy += gain;
      const bool is_done = !(gain > tolerance * tolerance * energy).any();
      update<width>(step == 0, is_done || step + 1 == most_steps, share.template cast<Number>(),
                    length.template cast<Number>());
      if (is_done)
        return dots.allFinite();
    }
    return false;
  }

  Network network;
  MPI_Comm communicator;
  Ghosts ghosts;
  double n_nodes;
  /// Node after node, with each one's values together.
  std::vector<Number> right, solution;
  std::int64_t n_cycles = 0;

private:
  template <int width>
  static auto at(std::vector<Number> &values) {
    return
        [first = values.data()](std::size_t node) { return Eigen::Map<Values<width>>(first + width * node); };
  }

  void fetch_ghosts(std::size_t width) {
    ghosts.fetch(std::span<const Number>(correction), std::span(correction).subspan(width * network.size()),
                 width);
  }

  // The factors go by value, so that they stay in registers.
  template <int width>
  // NOLINTNEXTLINE(performance-unnecessary-value-param)
  void update(bool is_first, bool is_last, const Values<width> share, const Values<width> length) {
    if (is_first) {
      std::swap(direction, correction);
      std::swap(direction_product, product);
    }
    const auto c = at<width>(correction), q = at<width>(product), d = at<width>(direction),
               w = at<width>(direction_product), x = at<width>(solution), r = at<width>(right);
    for (std::size_t i = 0, size = network.size(); i < size; ++i)
      if (is_first) {
        x(i) = length * d(i);
        r(i) -= length * w(i);
      } else if (is_last) {
        x(i) += length * (c(i) - share * d(i));
      } else {
        x(i) += length * (d(i) = c(i) - share * d(i));
        r(i) -= length * (w(i) = q(i) - share * w(i));
      }
  }

  /// Sets `product`, and returns the correction's products with that, with the last direction's, and with the
  /// residual.
  template <int width>
  Eigen::Array<double, width, 3> multiply(bool has_direction) {
    using Value = Values<width>;
    fetch_ghosts(width);
    const auto c = at<width>(correction), q = at<width>(product), w = at<width>(direction_product),
               r = at<width>(right);
    Eigen::Array<double, width, 3> dots = Eigen::Array<double, width, 3>::Zero();
    // A long sum needs double precision.
    constexpr std::size_t stretch = 256;
    for (std::size_t first = 0; first < network.size(); first += stretch) {
      Value with_own = Value::Zero(), with_last = with_own, with_right = with_own;
      for (std::size_t node = first, end = std::min(first + stretch, network.size()); node < end; ++node) {
        const Value own = c(node);
        Value sum = leaks[node] * own;
        for (const auto &[neighbour, weight] : network.earlier.of(node))
          sum += Number{weight} * (own - c(neighbour));
        for (const auto &[neighbour, weight] : network.later.of(node))
          sum += Number{weight} * (own - c(neighbour));
        q(node) = sum;
        with_own += own * sum;
        with_right += own * r(node);
        if (has_direction)
          with_last += own * w(node);
      }
      dots += (Eigen::Array<Number, width, 3>() << with_own, with_last, with_right)
                  .finished()
                  .template cast<double>();
    }
    return dots;
  }

  // A sweep of Gauss and Seidel each way, round Notay's K-cycle: two iterations on the next level make up for
  // its crude aggregates. In each sum the value that was just set comes last, so that the rest need not wait.
  template <int width>
  void cycle() {
    using Value = Values<width>;
    const auto c = at<width>(correction), r = at<width>(right);
    const std::size_t size = network.size();
    for (std::size_t node = 0; node < size; ++node) {
      const Number scale = inverse_diagonal[node];
      Value sum = scale * r(node);
      for (const auto &[neighbour, weight] : network.earlier.of(node))
        sum += (scale * weight) * c(neighbour);
      c(node) = sum;
    }
    fetch_ghosts(width);
    std::fill_n(coarser->right.begin(), width * coarser->network.size(), Number{0});
    const auto coarse_right = at<width>(coarser->right), coarse_solution = at<width>(coarser->solution);
    for (std::size_t node = 0; node < size; ++node)
      if (parents[node] >= 0) {
        Value sum = Value::Zero();
        for (const auto &[neighbour, weight] : network.later.of(node))
          sum += Number{weight} * c(neighbour);
        coarse_right(static_cast<std::size_t>(parents[node])) += sum;
      }
    coarser->template solve_roughly<width>(n_nodes);
    for (std::size_t node = 0; node < size; ++node)
      if (parents[node] >= 0)
        c(node) += coarse_solution(static_cast<std::size_t>(parents[node]));
    fetch_ghosts(width);
    for (std::size_t node = size; node-- > 0;) {
      const Number scale = inverse_diagonal[node];
      Value sum = r(node);
      for (const auto &[neighbour, weight] : network.earlier.of(node))
        sum += Number{weight} * c(neighbour);
      sum *= scale;
      const std::span<const Network::Link> links = network.later.of(node);
      for (std::size_t k = links.size(); k-- > 0;)
        sum += (scale * links[k].weight) * c(links[k].neighbour);
      c(node) = sum;
    }
  }

  template <int width>
  void solve_roughly(double n_finer) {
    if (coarser) {
      iterate<width>(n_finer > 2.5 * n_nodes ? 2 : 1, 0);
      return;
    }
    std::vector<double> column(network.size());
    for (std::size_t k = 0; factors && k < width; ++k) {
      for (std::size_t node = 0; node < column.size(); ++node)
        column[node] = right[node * width + k];
      factors->solve(column);
      for (std::size_t node = 0; node < column.size(); ++node)
        solution[node * width + k] = static_cast<Number>(column[node]);
    }
  }

  void factor() {
    if (n_nodes == 0)
      return;
    SparseRows diagonal, links;
    for (std::size_t node = 0; node < network.size(); ++node) {
      // A leak beneath the rounding would leave it singular.
      diagonal.add(network.ids[node], (1 + 1e-14) * network.diagonal(node));
      diagonal.end_row(network.ids[node]);
      links.add(network.ids[node], 0);
      network.for_each_link(node, [&](Network::Link link) {
        const std::size_t other = link.neighbour;
        links.add(other < network.size() ? network.ids[other] : network.ghost_ids[other - network.size()],
                  -link.weight);
      });
      links.end_row(network.ids[node]);
    }
    factors = direct_inverse(whole.emplace(std::move(diagonal), std::move(links), true, communicator, 0));
    if (!factors->factor(1, 1))
      factors.reset();
  }

  std::vector<Number> leaks, correction, product, direction, direction_product, inverse_diagonal;
  std::vector<int> parents;
  std::unique_ptr<NetworkLevel> coarser;
  std::optional<Pencil> whole;
  std::unique_ptr<Inverse> factors;
};

class NetworkInverse final : public Inverse {
public:
  NetworkInverse(const Pencil &pencil, double tolerance) : pencil(pencil), tolerance(tolerance) {}

  // Its sums of squares must neither overflow nor vanish, whatever the units.
  bool factor(double a, double b) override {
    if (std::exchange(factored, {a, b}) == std::pair(a, b))
      return true;
    rough.reset();
    exact.reset();
    double largest = 0;
    for (std::size_t row = 0; row < pencil.size(); ++row)
      largest = std::max(largest, a * pencil.mass_rows.values[row] + b * pencil.stiffness_rows.diagonal(row));
    unit = max_over_ranks(largest, pencil.communicator);
    unit = unit > 0 ? unit : 1;
    Network network = network_of(pencil, a / unit, b / unit, rows);
    // With weaker leaks, the rounding of a solution could hold more energy than the solution does. Without
    // any mass, the links lead to the leaks.
    const bool has_weak_leak =
        a > 0
            ? std::ranges::any_of(network.leaks, [](double leak) { return leak < 1e-11; })
            : std::ranges::any_of(network.later.all, [](Network::Link link) { return link.weight < 1e-5; }) ||
                  std::ranges::any_of(network.leaks, [](double leak) { return leak > 0 && leak < 1e-5; });
    if (max_over_ranks(has_weak_leak || tolerance < 1e-5 ? 1 : 0, pencil.communicator) > 0)
      exact.emplace(std::move(network), pencil.communicator, infinity);
    else
      rough.emplace(std::move(network), pencil.communicator, infinity);
    return true;
  }

  void solve(std::span<double> values) override { solve_all({&values, 1}, 0); }

  void solve_all(std::span<const std::span<double>> columns, double rough_tolerance) override {
    for (const double reached = std::max(tolerance, rough_tolerance); !columns.empty();) {
      const std::size_t widest = rough ? widest_block<float> : widest_block<double>,
                        n_blocks = (columns.size() + widest - 1) / widest;
      const auto block = columns.first((columns.size() + n_blocks - 1) / n_blocks);
      rough ? solve_block(*rough, block, reached) : solve_block(*exact, block, reached);
      columns = columns.subspan(block.size());
    }
  }

private:
  template <typename Number>
  static constexpr std::size_t widest_block = 24 / sizeof(Number);

  /// A column that is zero or not finite is solved as zero.
  template <typename Number, int width = widest_block<Number>>
  void solve_block(NetworkLevel<Number> &finest, std::span<const std::span<double>> columns, double reached) {
    if constexpr (width > 1)
      if (columns.size() < width)
        return solve_block<Number, width - 1>(finest, columns, reached);
    finest.make_room(width);
    std::array<double, width> sizes{};
    for (std::size_t k = 0; k < width; ++k) {
      for (std::size_t node = 0; node < rows.size(); ++node) {
        const double value = columns[k][rows[node]];
        sizes[k] = std::isfinite(value) ? std::max(sizes[k], std::abs(value)) : infinity;
      }
      sizes[k] = max_over_ranks(sizes[k], pencil.communicator);
    }
    for (std::size_t node = 0; node < rows.size(); ++node)
      for (std::size_t k = 0; k < width; ++k)
        finest.right[node * width + k] =
            static_cast<Number>(std::isnormal(sizes[k]) ? columns[k][rows[node]] / sizes[k] : 0);

    const bool is_solved = finest.template iterate<width>(500, reached);
    count_multigrid_cycles(std::exchange(finest.n_cycles, 0));
    for (std::size_t k = 0; k < columns.size(); ++k)
      sizes[k] = is_solved && std::isfinite(sizes[k]) ? sizes[k] / unit : std::nan("");
    for (std::size_t node = 0; node < rows.size(); ++node)
      for (std::size_t k = 0; k < columns.size(); ++k)
        columns[k][rows[node]] = finest.solution[node * width + k] * sizes[k];
  }

  const Pencil &pencil;
  double tolerance, unit = 1;
  std::pair<double, double> factored{};
  std::vector<std::uint32_t> rows;
  /// The finest level, in one of the two precisions.
  std::optional<NetworkLevel<float>> rough;
  std::optional<NetworkLevel<double>> exact;
};

} // namespace

std::unique_ptr<Inverse> network_inverse(const Pencil &pencil, double tolerance) {
  return std::make_unique<NetworkInverse>(pencil, tolerance);
}

} // namespace holistic
