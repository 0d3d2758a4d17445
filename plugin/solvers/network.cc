#include "solvers/network.h"

#include "parallel/ranks.h"

#include <algorithm>
#include <numeric>

namespace holistic {

namespace {

/// A pair's quality is its diagonal over its link. It bounds the condition number of a cycle on two levels.
constexpr double worst_quality = 8;

/// The parent of a node that has yet to get one.
constexpr int unpaired = std::numeric_limits<int>::max();

/// Gives the next node these links, with those to one neighbour added up.
void end_node(Network &network, std::vector<std::pair<std::uint32_t, double>> &links) {
  std::ranges::sort(links, {}, &std::pair<std::uint32_t, double>::first);
  for (const auto &[neighbour, weight] : links)
    if (network.neighbours.size() > network.starts.back() && network.neighbours.back() == neighbour) {
      network.weights.back() += weight;
    } else {
      network.neighbours.push_back(neighbour);
      network.weights.push_back(weight);
    }
  network.starts.push_back(static_cast<std::uint32_t>(network.neighbours.size()));
  links.clear();
}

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
  coarse.neighbours.reserve(fine.neighbours.size());
  coarse.weights.reserve(fine.neighbours.size());
  std::vector<std::pair<std::uint32_t, double>> links;
  for (std::size_t parent = 0; parent < n_parents; ++parent) {
    for (const std::uint32_t node :
         std::span(children).subspan(firsts[parent], firsts[parent + 1] - firsts[parent])) {
      coarse.leaks[parent] += fine.leaks[node];
      for (std::uint32_t k = fine.starts[node]; k < fine.starts[node + 1]; ++k)
        if (const int other = parents[fine.neighbours[k]]; other < 0)
          coarse.leaks[parent] += fine.weights[k];
        else if (other != parents[node])
          links.emplace_back(other, fine.weights[k]);
    }
    end_node(coarse, links);
  }
  return coarse;
}

/// Gives each node that is not left out a parent, with its best free neighbour if that is good enough.
/// `diagonals` become the parents'.
void pair_up(const Network &network, std::vector<double> &diagonals, std::span<int> parents) {
  std::vector<double> sums;
  for (std::size_t node = 0; node < network.size(); ++node) {
    if (parents[node] != unpaired)
      continue;
    std::size_t best = node;
    double least = worst_quality;
    for (std::uint32_t k = network.starts[node]; k < network.starts[node + 1]; ++k)
      if (const std::size_t other = network.neighbours[k];
          other < network.size() && parents[other] == unpaired)
        // A near tie goes to the first, which keeps the aggregates of a uniform lattice regular.
        if (const double quality = diagonals[node] / (diagonals[node] + diagonals[other]) * diagonals[other] /
                                   network.weights[k];
            quality < 0.8 * least || (best == node && quality < least)) {
          least = quality;
          best = other;
        }
    parents[node] = parents[best] = static_cast<int>(sums.size());
    sums.push_back(diagonals[node] + (best != node ? diagonals[best] : 0));
  }
  diagonals = std::move(sums);
}

std::uint32_t place_among(std::span<const int> sorted, int id) {
  return static_cast<std::uint32_t>(std::ranges::lower_bound(sorted, id) - sorted.begin());
}

void sort_and_thin(std::vector<int> &ids) {
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

/// The row with this number, or the count of rows if it is another rank's. Mostly it is as far from a known
/// row as its number is.
std::size_t row_with(const std::vector<int> &ids, int id, std::size_t known) {
  const std::size_t guess = known + static_cast<std::size_t>(std::ptrdiff_t{id} - ids[known]);
  if (guess < ids.size() && ids[guess] == id)
    return guess;
  const std::size_t found = place_among(ids, id);
  return found < ids.size() && ids[found] == id ? found : ids.size();
}

} // namespace

bool is_network(const Pencil &pencil) {
  const SparseRows &mass = pencil.mass_rows, &stiffness = pencil.stiffness_rows;
  bool is_one = pencil.is_symmetric && mass.values.size() == mass.size() &&
                std::ranges::is_sorted(mass.ids) &&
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
  const auto for_each_link = [&](std::size_t row, const auto &visit) {
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k)
      if (b * stiffness.values[k] < 0)
        visit(stiffness.columns[k], row_with(stiffness.ids, stiffness.columns[k], row),
              -b * stiffness.values[k]);
  };
  Network network;
  rows.clear();
  std::vector<std::uint32_t> nodes(pencil.size());
  std::size_t n_links = 0;
  for (std::uint32_t row = 0; row < pencil.size(); ++row)
    if (const double mass = pencil.mass_rows.values[row]; mass > 0) {
      nodes[row] = static_cast<std::uint32_t>(rows.size());
      rows.push_back(row);
      network.ids.push_back(stiffness.ids[row]);
      network.leaks.push_back(a * mass + b * stiffness.sum_of(row));
      for_each_link(row, [&](int id, std::size_t other, double /*weight*/) {
        ++n_links;
        if (other == pencil.size())
          network.ghost_ids.push_back(id);
      });
    }
  sort_and_thin(network.ghost_ids);
  network.neighbours.reserve(n_links);
  network.weights.reserve(n_links);
  std::vector<std::pair<std::uint32_t, double>> links;
  for (const std::uint32_t row : rows) {
    for_each_link(row, [&](int id, std::size_t other, double weight) {
      links.emplace_back(
          other < pencil.size() ? nodes[other] : rows.size() + place_among(network.ghost_ids, id), weight);
    });
    end_node(network, links);
  }
  return network;
}

Network coarsened(const Network &fine, const Ghosts &ghosts, MPI_Comm communicator,
                  std::vector<int> &parents) {
  std::vector<double> diagonals(fine.size());
  parents.assign(fine.size() + fine.ghost_ids.size(), -1);
  for (std::size_t node = 0; node < fine.size(); ++node) {
    const double links = std::accumulate(fine.weights.begin() + fine.starts[node],
                                         fine.weights.begin() + fine.starts[node + 1], 0.);
    diagonals[node] = fine.leaks[node] + links;
    parents[node] = fine.leaks[node] < 0.3 * links ? unpaired : -1;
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

  int first = 0;
  const auto count = static_cast<int>(diagonals.size());
  MPI_Scan(&count, &first, 1, MPI_INT, MPI_SUM, communicator);
  first -= count;
  std::vector<double> own(fine.size()), theirs(fine.ghost_ids.size());
  std::transform(parents.begin(), parents.begin() + std::ssize(own), own.begin(),
                 [first](int parent) { return parent < 0 ? -1 : first + parent; });
  ghosts.fetch(own, theirs);
  std::vector<int> ghost_ids;
  for (const double id : theirs)
    if (id >= 0)
      ghost_ids.push_back(static_cast<int>(id));
  sort_and_thin(ghost_ids);
  for (std::size_t i = 0; i < theirs.size(); ++i)
    if (theirs[i] >= 0)
      parents[fine.size() + i] =
          count + static_cast<int>(place_among(ghost_ids, static_cast<int>(theirs[i])));
  // So far the links to ghosts have counted as leaks.
  Network coarse = ghost_ids.empty() ? std::move(pairs) : merged(fine, parents, diagonals.size());
  coarse.neighbours.shrink_to_fit();
  coarse.weights.shrink_to_fit();
  coarse.ids.resize(coarse.size());
  std::iota(coarse.ids.begin(), coarse.ids.end(), first);
  coarse.ghost_ids = std::move(ghost_ids);
  parents.resize(fine.size());
  return coarse;
}

} // namespace holistic
