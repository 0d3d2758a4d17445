#pragma once

#include "solvers/pencil.h"

namespace holistic {

/// A rank's rows of a symmetric matrix, as conductances: (A x)ᵢ = eᵢ xᵢ + Σ wᵢⱼ (xᵢ − xⱼ), where no e or w is
/// negative. In that form a weak leak e is not lost in the rounding of strong links, and the links need only
/// single precision.
struct Network {
  struct Link {
    /// Other ranks' nodes, the ghosts, are numbered after this one's.
    std::uint32_t neighbour;
    float weight;
  };
  /// Some of each node's links, by ascending neighbour.
  struct Links {
    std::span<const Link> of(std::size_t node) const {
      return {all.data() + starts[node], all.data() + starts[node + 1]};
    }

    std::vector<std::uint32_t> starts{0};
    std::vector<Link> all{};
  };

  std::size_t size() const { return earlier.starts.size() - 1; }

  template <typename Visit>
  void for_each_link(std::size_t node, const Visit &visit) const {
    for (const Link link : earlier.of(node))
      visit(link);
    for (const Link link : later.of(node))
      visit(link);
  }
  double diagonal(std::size_t node) const {
    double sum = 0;
    for_each_link(node, [&](Link link) { sum += link.weight; });
    return leaks[node] + sum;
  }

  std::vector<double> leaks{};
  /// To nodes with lower and with higher numbers. Half of the passes of a cycle read only one of the two.
  Links earlier{}, later{};
  /// The global numbers of the nodes, and of the ghosts.
  std::vector<int> ids{}, ghost_ids{};
};

/// Whether a M + b K is a network for any positive a and b. Collective.
bool is_network(const Pencil &pencil);

/// That network, without the rows that stand for no unknown. `rows` becomes the pencil's row for each node.
Network network_of(const Pencil &pencil, double a, double b, std::vector<std::uint32_t> &rows);

/// Joins nodes in pairs, up to three times over, wherever they are so well linked that smoothing leaves them
/// nearly equal (Napov and Notay, 2012). It returns the network of those aggregates, and `parents` becomes
/// each node's. A node that smoothing solves by itself has −1. `ghosts` fetches the fine network's.
/// Collective.
Network coarsened(const Network &fine, const Ghosts &ghosts, MPI_Comm communicator,
                  std::vector<int> &parents);

/// Flexible conjugate gradients with a multigrid on those aggregates, until a step changes the solution's
/// energy norm by less than `tolerance`. The pencil must be a network, and outlive it.
std::unique_ptr<Inverse> network_inverse(const Pencil &pencil, double tolerance);

/// Adds to n_multigrid_cycles().
void count_multigrid_cycles(std::int64_t count);

} // namespace holistic
