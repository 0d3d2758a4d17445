#include "solvers/pockets.h"

#include "parallel/messages.h"
#include "parallel/ranks.h"

#include <map>
#include <numeric>

namespace holistic {

namespace {

/// The name of all that leaks, which is less than any other.
constexpr int leaking = -1;

/// For each row, the first of this rank's rows that is linked to it by way of them.
std::vector<int> local_roots(const Pencil &pencil) {
  const SparseRows &rows = pencil.stiffness_rows;
  std::vector<int> roots(rows.size());
  std::iota(roots.begin(), roots.end(), 0);
  const auto root_of = [&](int row) {
    for (int *parent = nullptr; *(parent = &roots[static_cast<std::size_t>(row)]) != row; row = *parent)
      *parent = roots[static_cast<std::size_t>(*parent)];
    return row;
  };
  const std::span<const int> columns = pencil.stiffness.places();
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      if (rows.values[k] < 0 && std::cmp_less(columns[k], row)) {
        const int own = root_of(static_cast<int>(row)), other = root_of(columns[k]);
        roots[static_cast<std::size_t>(std::max(own, other))] = std::min(own, other);
      }
  for (int &root : roots)
    root = roots[static_cast<std::size_t>(root)];
  return roots;
}

/// Linked roots on different ranks take the lesser of their names, until none changes.
void agree_on_names(const Pencil &pencil, std::span<const int> roots, std::span<int> names) {
  const SparseRows &rows = pencil.stiffness_rows;
  std::vector<int> ids;
  std::vector<std::size_t> edge;
  std::vector<std::pair<int, std::size_t>> links;
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      if (const auto place = static_cast<std::size_t>(pencil.stiffness.places()[k]); place >= rows.size()) {
        if (rows.values[k] < 0)
          links.emplace_back(roots[row], place - rows.size());
        if (ids.empty() || ids.back() != rows.ids[row]) {
          ids.push_back(rows.ids[row]);
          edge.push_back(static_cast<std::size_t>(roots[row]));
        }
      }
  const Ghosts ghosts(ids, pencil.stiffness.ghost_ids, pencil.communicator);
  std::vector<double> own(ids.size()), theirs(pencil.stiffness.ghost_ids.size());
  for (bool has_changed = true;
       max_over_ranks(std::exchange(has_changed, false) ? 1 : 0, pencil.communicator) > 0;) {
    std::ranges::transform(edge, own.begin(), [&](std::size_t root) { return names[root]; });
    ghosts.fetch(own, theirs);
    for (const auto &[root, ghost] : links)
      if (int &name = names[static_cast<std::size_t>(root)]; theirs[ghost] < name) {
        name = static_cast<int>(theirs[ghost]);
        has_changed = true;
      }
  }
}

} // namespace

Pockets::Pockets(const Pencil &pencil) : communicator(pencil.communicator), places(local_roots(pencil)) {
  const SparseRows &rows = pencil.stiffness_rows;
  std::vector<int> of_root = rows.ids;
  double largest = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    int &name = of_root[static_cast<std::size_t>(places[row])];
    name =
        rows.sum_of(row) > 0 || pencil.mass_rows.diagonal(row) == 0 ? leaking : std::min(name, rows.ids[row]);
    largest = std::max(largest, rows.diagonal(row));
  }
  largest = max_over_ranks(largest, communicator);
  agree_on_names(pencil, places, of_root);

  std::map<int, int> known;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const int name = of_root[static_cast<std::size_t>(places[row])];
    places[row] = name == leaking ? -1 : known.try_emplace(name, known.size()).first->second;
    if (std::cmp_equal(places[row], names.size()))
      names.push_back(name);
    if (name == rows.ids[row])
      ties.append(row, rows.diagonal(row) > 0 ? rows.diagonal(row) : largest > 0 ? largest : 1);
  }
  if (names.empty())
    places = std::vector<int>();
}

std::vector<double> Pockets::totals(std::span<const double> values) const {
  std::vector<Message> parts;
  parts.reserve(names.size());
  for (const int name : names)
    parts.push_back({name, {0}});
  for (std::size_t row = 0; row < places.size(); ++row)
    if (places[row] >= 0)
      parts[static_cast<std::size_t>(places[row])].numbers[0] += values[row];
  const Owners adder = [n_ranks = n_ranks_of(communicator)](int name) { return name % n_ranks; };
  std::map<int, double> added, answers;
  for (const auto &[name, numbers] : deliver(parts, adder, communicator))
    added[name] += numbers[0];
  for (const auto &[name, numbers] : ask(
           names, adder, [&](int wanted) { return std::vector{added.at(wanted)}; }, communicator))
    answers[name] = numbers[0];
  std::vector<double> sums(names.size());
  std::ranges::transform(names, sums.begin(), [&](int name) { return answers.at(name); });
  return sums;
}

} // namespace holistic
