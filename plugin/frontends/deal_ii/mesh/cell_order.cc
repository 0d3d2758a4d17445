#include "frontends/deal_ii/mesh/cell_order.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "support/hash.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

namespace {

using Label = MacroCells::Description::Label;

struct Group {
  std::optional<DofSite> site{};
  double n_unknowns = 0;
  /// Those that have its unknowns.
  std::vector<int> ranks{};
};

/// Messages whose subjects are ranks.
std::vector<Message> sent(const std::vector<Message> &messages, MPI_Comm communicator) {
  return deliver(messages, std::identity{}, communicator);
}

/// The rank that keeps what is known of a label.
int home_of(Label label, MPI_Comm communicator) {
  return static_cast<int>(mixed(0, bits_of(label)) % static_cast<std::uint64_t>(n_ranks_of(communicator)));
}

std::map<Label, Group> groups_at_home(const MacroCells::Description &description,
                                      const std::vector<bool> &is_free) {
  MPI_Comm communicator = description.dofs.communicator;
  std::map<Label, double> counts;
  for (std::size_t i = 0; i < is_free.size(); ++i)
    if (is_free[i])
      ++counts[description.owned[i].label];
  std::vector<Message> sites, sizes;
  sites.reserve(description.labels.size());
  sizes.reserve(counts.size());
  for (const auto &[label, site] : description.labels)
    sites.push_back({home_of(label, communicator), {label, site.centre[0], site.centre[1], site.centre[2]}});
  for (const auto &[label, count] : counts)
    sizes.push_back({home_of(label, communicator), {label, count, double(rank_of(communicator))}});

  std::map<Label, Group> groups;
  for (const auto &[home, numbers] : sent(sites, communicator)) {
    const DofSite site{{numbers[1], numbers[2], numbers[3]}, 0};
    std::optional<DofSite> &first = groups[numbers[0]].site;
    first = std::min(first.value_or(site), site);
  }
  for (const auto &[home, numbers] : sent(sizes, communicator)) {
    groups.at(numbers[0]).n_unknowns += numbers[1];
    groups.at(numbers[0]).ranks.push_back(static_cast<int>(numbers[2]));
  }
  return groups;
}

/// A box grid cuts slivers off a curved wall by chance, so those are no mistake.
void require_unknowns(const std::map<Label, Group> &groups, const MacroCells::Description &description) {
  using Kind = MacroCells::Description::Kind;
  double spare = 0;
  for (const auto &[label, group] : groups)
    spare += group.n_unknowns - 2;
  if (sum_over_ranks(spare, description.dofs.communicator) >= 0 && description.kind == Kind::box_grid)
    return;
  on_all_ranks(description.dofs.communicator, [&] {
    for (const auto &[label, group] : groups)
      if (group.n_unknowns == 0)
        throw InputError(
            fmt::format("the macroscale cell {}near {} has no unknowns, as its DoFs are constrained or "
                        "belong to its neighbours; make the macroscale cells larger",
                        description.kind == Kind::labels ? fmt::format("with the label {} ", label) : "",
                        describe_place(group.site.value().centre, description.dimension)));
  });
}

std::uint64_t curve_index(const Position &place, const MacroCells::Description &description) {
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

/// A sample sort of the groups that have unknowns. Each is its label, its unknowns and its site.
std::vector<Message> along_curve(const std::map<Label, Group> &groups,
                                 const MacroCells::Description &description) {
  MPI_Comm communicator = description.dofs.communicator;
  const auto key_of = [&](const Message &group) {
    const DofSite site{{group.numbers[2], group.numbers[3], group.numbers[4]}, 0};
    return std::tuple(curve_index(site.centre, description), site.centre[2], site.centre[1], site.centre[0]);
  };
  std::vector<Message> all;
  for (const auto &[label, group] : groups)
    if (const Position &centre = group.site.value().centre; group.n_unknowns > 0)
      all.push_back({0, {label, group.n_unknowns, centre[0], centre[1], centre[2]}});
  // Homes are random, so any few of a rank's groups are a fair sample.
  std::vector<double> samples;
  for (std::size_t i = 0; i < all.size(); i += all.size() / 16 + 1)
    samples.push_back(static_cast<double>(std::get<0>(key_of(all[i]))));
  samples = from_all_ranks(samples, communicator);
  std::ranges::sort(samples);
  for (Message &group : all) {
    const auto before =
        std::ranges::lower_bound(samples, static_cast<double>(std::get<0>(key_of(group)))) - samples.begin();
    group.subject = static_cast<int>(before * n_ranks_of(communicator) / (std::ssize(samples) + 1));
  }
  all = sent(all, communicator);
  std::ranges::sort(all, {}, key_of);
  return all;
}

} // namespace

CellOrder::CellOrder(const MacroCells::Description &description, const std::vector<bool> &is_free) {
  MPI_Comm communicator = description.dofs.communicator;
  const std::map<Label, Group> groups = groups_at_home(description, is_free);
  require_unknowns(groups, description);
  const std::vector<Message> sorted = along_curve(groups, description);
  double n_own = 0;
  for (const Message &group : sorted)
    n_own += group.numbers[1];
  n_unknowns = static_cast<int>(sum_over_ranks(n_own, communicator));
  int id = sum_before(static_cast<int>(sorted.size()), communicator),
      first = sum_before(static_cast<int>(n_own), communicator);

  std::vector<Message> to_homes, to_ranks;
  for (const auto &[rank, numbers] : sorted) {
    to_homes.push_back({home_of(numbers[0], communicator), {numbers[0], double(id)}});
    cells.push_back({id++, first, static_cast<int>(numbers[1]), {{numbers[2], numbers[3], numbers[4]}, 0}});
    first += cells.back().n_unknowns;
  }
  for (const auto &[home, numbers] : sent(to_homes, communicator))
    for (const int rank : groups.at(numbers[0]).ranks)
      to_ranks.push_back({rank, numbers});
  for (const auto &[rank, numbers] : sent(to_ranks, communicator))
    ids[numbers[0]] = static_cast<int>(numbers[1]);
}

} // namespace holistic
