#pragma once

#include "solvers/pencil.h"

namespace holistic {

/// A rank's rows of a symmetric matrix, as conductances: (A x)ᵢ = eᵢ xᵢ + Σ wᵢⱼ (xᵢ − xⱼ), where no e or w is
/// negative. In that form a weak leak e is not lost in the rounding of strong links.
struct Network {
  std::size_t size() const { return leaks.size(); }

  std::vector<double> leaks{};
  /// Each node's links, by ascending neighbour. Other ranks' nodes, the ghosts, are numbered after this
  /// one's.
  std::vector<std::uint32_t> starts{0}, neighbours{};
  std::vector<double> weights{};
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
