#include "frontends/deal_ii/mesh/mesh_cells.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace holistic {

namespace {

using Description = MacroCells::Description;

struct Group {
  Description::Label label;
  DofSite site;
  double n_unknowns;
};

std::vector<Group> groups_on_all_ranks(const Description &description, const std::vector<bool> &is_free) {
  std::map<Description::Label, double> counts;
  for (std::size_t i = 0; i < is_free.size(); ++i)
    counts[description.owned[i].label] += is_free[i] ? 1 : 0;
  std::vector<double> sites, sizes;
  for (const auto &[label, site] : description.labels)
    sites.insert(sites.end(), {label, site.centre[0], site.centre[1], site.centre[2]});
  for (const auto &[label, count] : counts)
    sizes.insert(sizes.end(), {label, count});
  sites = from_all_ranks(sites, description.dofs.communicator);
  sizes = from_all_ranks(sizes, description.dofs.communicator);

  std::map<Description::Label, Group> known;
  for (std::size_t i = 0; i < sites.size(); i += 4) {
    const DofSite site{{sites[i + 1], sites[i + 2], sites[i + 3]}, 0};
    Group &group = known.try_emplace(sites[i], Group{sites[i], site, 0}).first->second;
    group.site = std::min(group.site, site);
  }
  for (std::size_t i = 0; i < sizes.size(); i += 2)
    known.at(sizes[i]).n_unknowns += sizes[i + 1];
  std::vector<Group> groups;
  groups.reserve(known.size());
  for (const auto &[label, group] : known)
    groups.push_back(group);
  return groups;
}

/// A box grid cuts slivers off a curved wall by chance, so those are no mistake.
void require_unknowns(const std::vector<Group> &groups, const Description &description) {
  const auto empty = std::ranges::find(groups, 0., &Group::n_unknowns);
  double total = 0;
  for (const Group &group : groups)
    total += group.n_unknowns;
  if (empty == groups.end() ||
      (description.kind == Description::Kind::box_grid && total >= 2. * static_cast<double>(groups.size())))
    return;
  throw InputError(fmt::format(
      "the macroscale cell {}near {} has no unknowns, as its DoFs are constrained or belong to its "
      "neighbours; "
      "make the macroscale cells larger",
      description.kind == Description::Kind::labels ? fmt::format("with the label {} ", empty->label) : "",
      describe_place(empty->site.centre, description.dimension)));
}

/// Along Morton's curve, which keeps a run of cells together.
std::uint64_t curve_index(const Position &place, const Description &description) {
  const auto &[low, high] = description.corners;
  double longest = 0;
  for (std::size_t axis = 0; axis < description.dimension; ++axis)
    longest = std::max(longest, high[axis] - low[axis]);
  std::uint64_t index = 0;
  for (int bit = 1; bit <= 20; ++bit)
    for (std::size_t axis = description.dimension; axis-- > 0;)
      index = 2 * index +
              static_cast<std::uint64_t>(std::ldexp((place[axis] - low[axis]) / longest + 3.82e-8, bit)) % 2;
  return index;
}

int run_that_holds(int index, const std::vector<int> &firsts) {
  return static_cast<int>(std::ranges::upper_bound(firsts, index) - firsts.begin()) - 1;
}

Window run_of(int which, const std::vector<int> &firsts) {
  return between(firsts[static_cast<std::size_t>(which)], firsts[static_cast<std::size_t>(which) + 1]);
}

} // namespace

MeshCells::MeshCells(const Description &description, const std::vector<bool> &is_free)
    : communicator(description.dofs.communicator), dimension(description.dimension) {
  std::vector<Group> groups = groups_on_all_ranks(description, is_free);
  require_unknowns(groups, description);
  std::erase_if(groups, [](const Group &group) { return group.n_unknowns == 0; });
  std::ranges::sort(groups, {}, [&](const Group &group) {
    return std::pair(curve_index(group.site.centre, description), group.site);
  });
  std::map<Description::Label, int> numbers;
  for (const Group &group : groups) {
    numbers[group.label] = static_cast<int>(sites.size());
    sites.push_back(group.site);
    first_unknowns.push_back(first_unknowns.back() + static_cast<int>(group.n_unknowns));
  }
  neighbours.resize(sites.size());
  share_out();

  std::vector<Message> messages;
  for (std::size_t i = 0; i < is_free.size(); ++i)
    if (is_free[i]) {
      const auto &[centre, index] = description.owned[i].site.value();
      messages.push_back({numbers.at(description.owned[i].label),
                          {centre[2], centre[1], centre[0], index, double(description.dofs.owned[i])}});
    }
  messages = deliver(messages, owners(), communicator);
  std::ranges::sort(messages, {},
                    [](const Message &message) { return std::tie(message.subject, message.numbers); });
  for (const auto &[cell, site] : messages) {
    places.push_back({site[2], site[1], site[0]});
    dofs.push_back(static_cast<int>(site[4]));
  }
}

void MeshCells::share_out() {
  const int n_ranks = n_ranks_of(communicator);
  for (int rank = 0; rank <= n_ranks; ++rank) {
    const auto share = static_cast<int>(std::int64_t{n_unknowns()} * rank / n_ranks);
    first_cells.push_back(
        static_cast<int>(std::ranges::lower_bound(first_unknowns, share) - first_unknowns.begin()));
  }
  own.resize(owned_cells().size);
  std::iota(own.begin(), own.end(), static_cast<int>(owned_cells().first));
}

void MeshCells::connect(const SparseRows &rows) {
  std::set<std::pair<int, int>> pairs;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const int cell = cell_of(rows.ids[row]);
    for (const int column : rows.columns_of(row))
      if (!contains(unknowns_of(cell), column))
        pairs.emplace(cell, cell_of(column));
  }
  std::vector<double> flat;
  for (const auto &[first, second] : pairs)
    flat.insert(flat.end(), {double(first), double(second)});
  flat = from_all_ranks(flat, communicator);
  for (std::size_t i = 0; i < flat.size(); ++i)
    if (std::vector<int> &known = neighbours[static_cast<std::size_t>(flat[i])];
        std::ranges::count(known, flat[i ^ 1]) == 0)
      known.push_back(static_cast<int>(flat[i ^ 1]));
  // Every row of the basis is as long as the largest cover, and every element round such a cell is huge.
  const auto busiest = std::ranges::max_element(neighbours, {}, &std::vector<int>::size);
  if (busiest->size() > (dimension == 3 ? 200U : 64U))
    throw InputError(fmt::format(
        "the macroscale cell near {} touches {} others; each must be one compact piece of the mesh",
        describe(static_cast<int>(busiest - neighbours.begin())), busiest->size()));
}

int MeshCells::owner_of(int cell) const {
  return run_that_holds(cell, first_cells);
}

Window MeshCells::unknowns_of(int cell) const {
  return run_of(cell, first_unknowns);
}

int MeshCells::cell_of(int unknown) const {
  return run_that_holds(unknown, first_unknowns);
}

std::vector<int> MeshCells::within(int cell, int width) const {
  std::vector<int> near{cell};
  for (std::size_t next = 0; width > 0; --width)
    for (const std::size_t end = near.size(); next < end; ++next)
      for (const int other : neighbours[static_cast<std::size_t>(near[next])])
        if (std::ranges::find(near, other) == near.end())
          near.push_back(other);
  std::ranges::sort(near, {}, [&](int one) { return std::pair(sites[static_cast<std::size_t>(one)], one); });
  return near;
}

Window MeshCells::owned_cells() const {
  return run_of(rank_of(communicator), first_cells);
}

Window MeshCells::owned_unknowns() const {
  const Window cells = owned_cells();
  return between(first_unknowns[static_cast<std::size_t>(cells.first)],
                 first_unknowns[static_cast<std::size_t>(cells.end())]);
}

std::string MeshCells::describe(int cell) const {
  return describe_place(sites[static_cast<std::size_t>(cell)].centre, dimension);
}

} // namespace holistic
