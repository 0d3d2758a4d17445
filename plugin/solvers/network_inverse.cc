#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/network.h"

#include <cmath>
#include <optional>
#include <utility>

namespace holistic {

namespace {

/// A level with no more nodes than this, on all ranks, is factored.
constexpr double most_factored_nodes = 1500;

/// One level of an aggregation multigrid, with all those beneath it. Every method is collective.
class NetworkLevel {
public:
  NetworkLevel(Network given, MPI_Comm communicator, double n_finer)
      : network(std::move(given)), communicator(communicator),
        ghosts(network.ids, network.ghost_ids, communicator),
        n_nodes(sum_over_ranks(static_cast<double>(network.size()), communicator)), right(network.size()),
        solution(network.size()), correction(network.size() + network.ghost_ids.size()),
        product(network.size()), direction(network.size()), direction_product(network.size()) {
    for (std::uint32_t node = 0; node < network.size(); ++node) {
      double diagonal = network.leaks[node];
      std::uint32_t upper = network.starts[node];
      for (std::uint32_t k = upper; k < network.starts[node + 1]; ++k) {
        diagonal += network.weights[k];
        upper += network.neighbours[k] < node ? 1U : 0U;
      }
      uppers.push_back(upper);
      inverse_diagonal.push_back(1 / diagonal);
    }
    if (const bool is_first = std::isinf(n_finer);
        !is_first && (n_nodes <= most_factored_nodes || n_nodes > 0.8 * n_finer))
      factor();
    else
      coarser = std::make_unique<NetworkLevel>(coarsened(network, ghosts, communicator, parents),
                                               communicator, n_nodes);
  }

  /// Flexible conjugate gradients, from `right` to `solution`, until a step adds no more than this share to
  /// the solution's energy norm. Returns whether one did.
  bool iterate(int most_steps, double tolerance) {
    double energy = 0, curvature = 0;
    for (int step = 0; step < most_steps; ++step) {
      ++n_cycles;
      cycle();
      std::array<double, 3> dots = multiply();
      sum_over_ranks(dots, communicator);
      const auto [own, with_last, along] = dots;
      const double share = step == 0 ? 0 : with_last / curvature;
      curvature = step == 0 ? own : own - share * with_last;
      const double length = curvature > 0 ? along / curvature : 0;
      for (std::size_t i = 0; i < network.size(); ++i) {
        direction[i] = step == 0 ? correction[i] : correction[i] - share * direction[i];
        direction_product[i] = step == 0 ? product[i] : product[i] - share * direction_product[i];
        solution[i] = (step == 0 ? 0 : solution[i]) + length * direction[i];
        right[i] -= length * direction_product[i];
      }
      energy += length * along;
      if (!(length * along > tolerance * tolerance * energy))
        return std::isfinite(own);
    }
    return false;
  }

  const Network network;
  MPI_Comm communicator;
  Ghosts ghosts;
  double n_nodes;
  std::vector<double> right, solution;
  std::int64_t n_cycles = 0;

private:
  void fetch_ghosts() { ghosts.fetch(correction, std::span(correction).subspan(network.size())); }

  double linked(std::uint32_t from, std::uint32_t to) const {
    double sum = 0;
    for (std::uint32_t k = from; k < to; ++k)
      sum += network.weights[k] * correction[network.neighbours[k]];
    return sum;
  }

  /// Sets `product`, and returns the correction's products with that, with the last direction's, and with the
  /// residual.
  std::array<double, 3> multiply() {
    fetch_ghosts();
    std::array<double, 3> dots{};
    for (std::size_t node = 0; node < network.size(); ++node) {
      const double own = correction[node];
      double sum = network.leaks[node] * own;
      for (std::uint32_t k = network.starts[node]; k < network.starts[node + 1]; ++k)
        sum += network.weights[k] * (own - correction[network.neighbours[k]]);
      product[node] = sum;
      dots = {dots[0] + own * sum, dots[1] + own * direction_product[node], dots[2] + own * right[node]};
    }
    return dots;
  }

  // A sweep of Gauss and Seidel each way, round Notay's K-cycle: two iterations on the next level make up for
  // its crude aggregates.
  void cycle() {
    for (std::size_t node = 0; node < network.size(); ++node)
      correction[node] = (right[node] + linked(network.starts[node], uppers[node])) * inverse_diagonal[node];
    fetch_ghosts();
    std::ranges::fill(coarser->right, 0.);
    for (std::size_t node = 0; node < network.size(); ++node)
      if (parents[node] >= 0)
        coarser->right[static_cast<std::size_t>(parents[node])] +=
            linked(uppers[node], network.starts[node + 1]);
    coarser->solve_roughly(n_nodes);
    for (std::size_t node = 0; node < network.size(); ++node)
      if (parents[node] >= 0)
        correction[node] += coarser->solution[static_cast<std::size_t>(parents[node])];
    fetch_ghosts();
    for (std::size_t node = network.size(); node-- > 0;) {
      double sum = right[node] + linked(network.starts[node], uppers[node]);
      // The value that was just set comes last, so that the sum need not wait for it.
      for (std::uint32_t k = network.starts[node + 1]; k-- > uppers[node];)
        sum += network.weights[k] * correction[network.neighbours[k]];
      correction[node] = sum * inverse_diagonal[node];
    }
  }

  void solve_roughly(double n_finer) {
    if (coarser)
      iterate(n_finer > 2.5 * n_nodes ? 2 : 1, 0);
    else if (factors)
      factors->solve(solution = right);
  }

  void factor() {
    if (n_nodes == 0)
      return;
    SparseRows diagonal, links;
    for (std::size_t node = 0; node < network.size(); ++node) {
      // A leak beneath the rounding would leave it singular.
      diagonal.add(network.ids[node], (1 + 1e-14) / inverse_diagonal[node]);
      diagonal.end_row(network.ids[node]);
      links.add(network.ids[node], 0);
      for (std::uint32_t k = network.starts[node]; k < network.starts[node + 1]; ++k) {
        const std::size_t other = network.neighbours[k];
        links.add(other < network.size() ? network.ids[other] : network.ghost_ids[other - network.size()],
                  -network.weights[k]);
      }
      links.end_row(network.ids[node]);
    }
    factors = direct_inverse(whole.emplace(std::move(diagonal), std::move(links), true, communicator));
    if (!factors->factor(1, 1))
      factors.reset();
  }

  std::vector<double> correction, product, direction, direction_product, inverse_diagonal;
  /// Each node's first link to a later one.
  std::vector<std::uint32_t> uppers;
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
    finest.reset();
    double largest = 0;
    for (std::size_t row = 0; row < pencil.size(); ++row)
      largest = std::max(largest, a * pencil.mass_rows.values[row] + b * pencil.stiffness_rows.diagonal(row));
    unit = max_over_ranks(largest, pencil.communicator);
    finest.emplace(network_of(pencil, a / unit, b / unit, rows), pencil.communicator,
                   std::numeric_limits<double>::infinity());
    return true;
  }

  void solve(std::span<double> values) override {
    double size = 0;
    for (const std::uint32_t row : rows)
      size = std::isfinite(values[row]) ? std::max(size, std::abs(values[row]))
                                        : std::numeric_limits<double>::infinity();
    size = max_over_ranks(size, pencil.communicator);
    if (size < std::numeric_limits<double>::min())
      return;
    std::ranges::transform(rows, finest->right.begin(),
                           [&](std::uint32_t row) { return values[row] / size; });

    const bool is_solved = std::isfinite(size) && finest->iterate(500, tolerance);
    count_multigrid_cycles(std::exchange(finest->n_cycles, 0));
    for (std::size_t node = 0; node < rows.size(); ++node)
      values[rows[node]] = is_solved ? finest->solution[node] * size / unit : std::nan("");
  }

private:
  const Pencil &pencil;
  double tolerance, unit = 1;
  std::vector<std::uint32_t> rows;
  std::optional<NetworkLevel> finest;
};

} // namespace

std::unique_ptr<Inverse> network_inverse(const Pencil &pencil, double tolerance) {
  return std::make_unique<NetworkInverse>(pencil, tolerance);
}

} // namespace holistic
