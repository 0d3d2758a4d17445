#include "frontends/deal_ii/mesh/mesh_cells.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <algorithm>
#include <set>

namespace holistic {

namespace {

int run_that_holds(int index, const std::vector<int> &firsts) {
  return static_cast<int>(std::ranges::upper_bound(firsts, index) - firsts.begin()) - 1;
}

} // namespace

MeshCells::MeshCells(const MacroCells::Description &description, const std::vector<bool> &is_free)
    : communicator(description.dofs.communicator), dimension(description.dimension) {
  const CellOrder order(description, is_free);
  share_out(order);

  std::vector<Message> messages;
  for (std::size_t i = 0; i < is_free.size(); ++i)
    if (is_free[i]) {
      const auto &[centre, index] = description.owned[i].site.value();
      messages.push_back({order.ids.at(description.owned[i].label),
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

std::vector<double> MeshCells::packed(const Cell &cell) {
  const auto &[x, y, z] = cell.site.centre;
  std::vector numbers{double(cell.unknowns.first), double(cell.unknowns.size), x, y, z};
  numbers.insert(numbers.end(), cell.neighbours.begin(), cell.neighbours.end());
  return numbers;
}

void MeshCells::take(const std::vector<Message> &cells) {
  for (const auto &[id, numbers] : cells) {
    known[id] = {{static_cast<std::int64_t>(numbers[0]), static_cast<std::size_t>(numbers[1])},
                 {{numbers[2], numbers[3], numbers[4]}, 0},
                 {numbers.begin() + 5, numbers.end()}};
    by_first_unknown[static_cast<int>(numbers[0])] = id;
  }
}

void MeshCells::share_out(const CellOrder &order) {
  std::vector<int> shares(static_cast<std::size_t>(n_ranks_of(communicator)));
  for (std::size_t rank = 0; rank < shares.size(); ++rank)
    shares[rank] = static_cast<int>(std::int64_t{order.n_unknowns} * static_cast<std::int64_t>(rank) /
                                    std::ssize(shares));
  std::vector<Message> messages;
  std::map<int, int> owner;
  for (const auto &[id, first, size, site] : order.cells) {
    messages.push_back({id, packed({between(first, first + size), site})});
    owner[id] = run_that_holds(first, shares);
  }
  take(deliver(
      messages, [&](int id) { return owner.at(id); }, communicator));
  std::array<double, 2> counts{};
  for (const auto &[id, cell] : known) {
    own.push_back(id);
    counts = {counts[0] + 1, counts[1] + static_cast<double>(cell.unknowns.size)};
  }
  const std::vector<double> all = from_all_ranks(counts, communicator);
  for (std::size_t i = 0; i < all.size(); i += 2) {
    first_cells.push_back(first_cells.back() + static_cast<int>(all[i]));
    first_unknowns.push_back(first_unknowns.back() + static_cast<int>(all[i + 1]));
  }
}

void MeshCells::connect(const SparseRows &rows) {
  std::set<std::pair<int, int>> reached;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const int cell = cell_of(rows.ids[row]);
    const Window unknowns = unknowns_of(cell);
    for (const int column : rows.columns_of(row))
      if (!contains(unknowns, column))
        reached.emplace(column, cell);
  }
  // Only the owner of an unknown knows its cell. It then tells the cell that reached it.
  std::vector<Message> messages, answers;
  messages.reserve(reached.size());
  for (const auto &[column, cell] : reached)
    messages.push_back({column, {double(cell)}});
  const auto join = [&](int cell, int other) {
    std::vector<int> &neighbours = known.at(cell).neighbours;
    if (std::ranges::count(neighbours, other) > 0)
      return false;
    neighbours.push_back(other);
    return true;
  };
  for (const auto &[unknown, cell] :
       deliver(messages, std::bind_front(&MeshCells::owner_of_unknown, this), communicator))
    if (const auto other = static_cast<int>(cell.front()); join(cell_of(unknown), other))
      answers.push_back({other, {double(cell_of(unknown))}});
  for (const auto &[cell, other] : deliver(answers, owners(), communicator))
    join(cell, static_cast<int>(other.front()));

  // Every row of the basis is as long as the largest cover, and every element round such a cell is huge.
  on_all_ranks(communicator, [&] {
    for (const auto &[id, cell] : known)
      if (cell.neighbours.size() > (dimension == 3 ? 200U : 64U))
        throw InputError(fmt::format(
            "the macroscale cell near {} touches {} others; each must be one compact piece of the mesh",
            describe_place(cell.site.centre, dimension), cell.neighbours.size()));
  });
}

void MeshCells::learn(int reach) {
  for (; reach > 0; --reach) {
    std::vector<int> wanted;
    for (const auto &[id, cell] : known)
      std::ranges::copy_if(cell.neighbours, std::back_inserter(wanted),
                           [&](int other) { return !known.contains(other); });
    sort_once(wanted);
    take(ask(
        wanted, owners(), [&](int id) { return packed(known.at(id)); }, communicator));
  }
}

int MeshCells::owner_of(int cell) const {
  return run_that_holds(cell, first_cells);
}

int MeshCells::owner_of_unknown(int unknown) const {
  return run_that_holds(unknown, first_unknowns);
}

std::vector<int> MeshCells::within(int cell, int width) const {
  std::vector<int> near{cell};
  for (std::size_t next = 0; width > 0; --width)
    for (const std::size_t end = near.size(); next < end; ++next)
      for (const int other : known.at(near[next]).neighbours)
        if (std::ranges::find(near, other) == near.end())
          near.push_back(other);
  std::ranges::sort(near, {}, [&](int one) { return std::pair(known.at(one).site, one); });
  return near;
}

Window MeshCells::owned_unknowns() const {
  const auto rank = static_cast<std::size_t>(rank_of(communicator));
  return between(first_unknowns[rank], first_unknowns[rank + 1]);
}

std::string MeshCells::describe(int cell) const {
  std::string text = owns(cell) ? describe_place(known.at(cell).site.centre, dimension) : "";
  broadcast(text, communicator, owner_of(cell));
  return text;
}

} // namespace holistic
