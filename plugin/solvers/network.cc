#include "solvers/network.h"

#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/pockets.h"

#include <algorithm>
#include <numeric>

namespace holistic {

namespace {

/// A pair's quality is its diagonal over its link. It bounds the condition number of a cycle on two levels.
constexpr double worst_quality = 8;

/// The parent of a node that has yet to get one.
constexpr int unpaired = std::numeric_limits<int>::max();

/// Builds a network's links, node after node.
class LinkWriter {
public:
  /// Room that is reserved and never used takes no memory.
  LinkWriter(Network &network, std::size_t n_nodes, std::size_t most_links) : network(network) {
    for (Network::Links *links : {&network.earlier, &network.later}) {
      links->starts.reserve(n_nodes + 1);
      links->all.reserve(most_links);
    }
  }

  /// Those to one neighbour add up.
  void add(std::uint32_t neighbour, double weight) {
    std::size_t place = pending.size();
    while (place > 0 && pending[place - 1].first > neighbour)
      --place;
    if (place > 0 && pending[place - 1].first == neighbour)
      pending[place - 1].second += weight;
    else
      pending.emplace(pending.begin() + static_cast<std::ptrdiff_t>(place), neighbour, weight);
  }

  void end_node() {
    const std::size_t node = network.earlier.starts.size() - 1;
    for (const auto &[neighbour, weight] : pending)
      (neighbour < node ? network.earlier : network.later)
          .all.push_back(
              {neighbour, std::max(static_cast<float>(weight), std::numeric_limits<float>::min())});
    for (Network::Links *links : {&network.earlier, &network.later})
      links->starts.push_back(static_cast<std::uint32_t>(links->all.size()));
    pending.clear();
  }

private:
  Network &network;
  std::vector<std::pair<std::uint32_t, double>> pending;
};

/// `parents` covers the ghosts too. A link to a node without a parent becomes a leak.
Network merged(const Network &fine, std::span<const int> parents, std::size_t n_parents) {
  std::vector<std::uint32_t> firsts(n_parents + 2), children(fine.size());
  for (const int parent : parents.first(fine.size()))
    if (parent >= 0)
      ++firsts[static_cast<std::size_t>(parent) + 2];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  for (std::uint32_t node = 0; node < fine.size(); ++node)
    if (parents[node] >= 0)
      children[firsts[static_cast<std::size_t>(parents[node]) + 1]++] = node;

  Network coarse{std::vector<double>(n_parents)};
  LinkWriter links(coarse, n_parents, fine.later.all.size());
  for (std::size_t parent = 0; parent < n_parents; ++parent) {
    for (const std::uint32_t node :
         std::span(children).subspan(firsts[parent], firsts[parent + 1] - firsts[parent])) {
      coarse.leaks[parent] += fine.leaks[node];
      fine.for_each_link(node, [&](Network::Link link) {
        if (const int other = parents[link.neighbour]; other < 0)
          coarse.leaks[parent] += link.weight;
        else if (other != parents[node])
          links.add(static_cast<std::uint32_t>(other), link.weight);
      });
    }
    links.end_node();
  }
  return coarse;
}

/// Gives each node that is not left out a parent, with its best free neighbour if that is good enough.
/// `diagonals` become the parents'.
void pair_up(const Network &network, std::vector<double> &diagonals, std::span<int> parents) {
  std::vector<double> sums;
  sums.reserve(network.size());
  for (std::size_t node = 0; node < network.size(); ++node) {
    if (parents[node] != unpaired)
      continue;
    std::size_t best = node;
    double least = worst_quality;
    // A near tie goes to the first, which keeps the aggregates of a uniform lattice regular. Every earlier
    // node has its parent already.
    for (const auto &[other, weight] : network.later.of(node))
      if (other < network.size() && parents[other] == unpaired)
        if (const double quality =
                diagonals[node] / (diagonals[node] + diagonals[other]) * diagonals[other] / weight;
            quality < 0.8 * least || (best == node && quality < least)) {
          least = quality;
          best = other;
        }
    parents[node] = parents[best] = static_cast<int>(sums.size());
    sums.push_back(diagonals[node] + (best != node ? diagonals[best] : 0));
  }
  diagonals = std::move(sums);
}

} // namespace

bool is_network(const Pencil &pencil) {
  const SparseRows &mass = pencil.mass_rows, &stiffness = pencil.stiffness_rows;
  bool is_one = pencil.is_symmetric && mass.values.size() == mass.size() &&
                stiffness.values.size() < std::numeric_limits<std::uint32_t>::max();
  for (std::size_t row = 0; is_one && row < mass.size(); ++row) {
    is_one = mass.columns[row] == mass.ids[row] && stiffness.sum_of(row) >= 0;
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k)
      is_one = is_one && (stiffness.values[k] <= 0 || stiffness.columns[k] == mass.ids[row]);
  }
  return max_over_ranks(is_one ? 0 : 1, pencil.communicator) == 0;
}

Network network_of(const Pencil &pencil, double a, double b, std::vector<std::uint32_t> &rows) {
  const SparseRows &stiffness = pencil.stiffness_rows;
  Network network{.ghost_ids = pencil.stiffness.ghost_ids};
  rows.clear();
  rows.reserve(pencil.size());
  std::vector<std::uint32_t> nodes(pencil.size());
  for (std::uint32_t row = 0; row < pencil.size(); ++row)
    if (pencil.mass_rows.values[row] > 0) {
      nodes[row] = static_cast<std::uint32_t>(rows.size());
      rows.push_back(row);
    }
  network.ids.reserve(rows.size());
  network.leaks.reserve(rows.size());
  const std::span<const int> places = pencil.stiffness.places();
  LinkWriter links(network, rows.size(), stiffness.values.size());
  for (const std::uint32_t row : rows) {
    network.ids.push_back(stiffness.ids[row]);
    network.leaks.push_back(a * pencil.mass_rows.values[row] + b * stiffness.sum_of(row));
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k)
      if (const auto other = static_cast<std::size_t>(places[k]); b * stiffness.values[k] < 0)
        links.add(other < pencil.size() ? nodes[other]
                                        : static_cast<std::uint32_t>(rows.size() + other - pencil.size()),
                  -b * stiffness.values[k]);
    links.end_node();
  }
  if (a == 0)
    pencil.pockets().ties.for_each(
        [&](std::size_t row, double tie) { network.leaks[nodes[row]] += b * tie; });
  return network;
}

Network coarsened(const Network &fine, const Ghosts &ghosts, MPI_Comm communicator,
                  std::vector<int> &parents) {
  std::vector<double> diagonals(fine.size());
  parents.assign(fine.size() + fine.ghost_ids.size(), -1);
  for (std::size_t node = 0; node < fine.size(); ++node) {
    diagonals[node] = fine.diagonal(node);
    parents[node] = fine.leaks[node] < 0.3 * (diagonals[node] - fine.leaks[node]) ? unpaired : -1;
  }
  pair_up(fine, diagonals, parents);
  Network pairs = merged(fine, parents, diagonals.size());
  for (int pass = 1; pass < 3 && 5 * diagonals.size() > fine.size(); ++pass) {
    std::vector<int> next(pairs.size(), unpaired);
    pair_up(pairs, diagonals, next);
    for (int &parent : parents)
      parent = parent < 0 ? parent : next[static_cast<std::size_t>(parent)];
    pairs = merged(pairs, next, diagonals.size());
  }

  const auto count = static_cast<int>(diagonals.size());
  const int first = sum_before(count, communicator);
  std::vector<double> own(fine.size()), theirs(fine.ghost_ids.size());
  std::transform(parents.begin(), parents.begin() + std::ssize(own), own.begin(),
                 [first](int parent) { return parent < 0 ? -1 : first + parent; });
  ghosts.fetch(own, theirs);
  std::vector<int> ghost_ids;
  for (const double id : theirs)
    if (id >= 0)
      ghost_ids.push_back(static_cast<int>(id));
  sort_once(ghost_ids);
  const Numbering foreign(ghost_ids);
  for (std::size_t i = 0; i < theirs.size(); ++i)
    if (theirs[i] >= 0)
      parents[fine.size() + i] =
          count + static_cast<int>(foreign.place_of(static_cast<int>(theirs[i])).value());
  // So far the links to ghosts have counted as leaks.
  Network coarse = ghost_ids.empty() ? std::move(pairs) : merged(fine, parents, diagonals.size());

  coarse.ids.resize(coarse.size());
  std::iota(coarse.ids.begin(), coarse.ids.end(), first);
  coarse.ghost_ids = std::move(ghost_ids);
  parents.resize(fine.size());
  return coarse;
}

} // namespace holistic
