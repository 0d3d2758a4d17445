#include "frontends/deal_ii/mesh/unknowns.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

/// Far more than a hanging node has.
constexpr std::size_t most_entries = 100;

void require_sound(const ConstraintLine &line, const ProgramDofs &dofs) {
  const auto is_foreign = [&](const auto &entry) { return entry.first >= dofs.size; };
  if (line.dof >= dofs.size || std::ranges::any_of(line.entries, is_foreign))
    throw InputError(fmt::format(
        "the constraint on DoF {} is for another DoFHandler, as this one has {} DoFs", line.dof, dofs.size));
  if (line.entries.size() > most_entries)
    throw InputError(fmt::format("the constraint on DoF {} ties it to {} others, as a mean value would. Only "
                                 "local ones are supported: hanging nodes, periodicity and Dirichlet values",
                                 line.dof, line.entries.size()));
  double sum = line.inhomogeneity;
  for (const auto &[dof, weight] : line.entries)
    sum += weight;
  if (!std::isfinite(sum))
    throw InputError(fmt::format("the constraint on DoF {} is not finite", line.dof));
}

/// The same rows, with each column replaced by its entry in a vector.
SparseRows renumbered(const SparseRows &rows, const ProgramDofs &dofs, std::span<const double> numbers) {
  const std::map<int, double> foreign = dofs.entries_at(dofs.foreign(rows.columns), numbers);
  SparseRows result;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      const int dof = rows.columns[k];
      result.add(static_cast<int>(dofs.owns(dof) ? numbers[dofs.place_of(dof)] : foreign.at(dof)),
                 rows.values[k]);
    }
    result.end_row(rows.ids[row]);
  }
  return result;
}

/// Its columns, and then its values.
std::vector<double> packed(const SparseRows &rows, std::size_t row, double scale = 1) {
  std::vector<double> numbers(rows.columns_of(row).begin(), rows.columns_of(row).end());
  for (const double value : rows.values_of(row))
    numbers.push_back(scale * value);
  return numbers;
}

void add_packed(std::span<const double> numbers, double scale, SparseRows &rows) {
  for (std::size_t k = 0, length = numbers.size() / 2; k < length; ++k)
    rows.add(static_cast<int>(numbers[k]), scale * numbers[length + k]);
}

} // namespace

OwnedConstraints::OwnedConstraints(const std::vector<ConstraintLine> &given,
                                   const MacroCells::Description &mesh)
    : is_free(mesh.owned.size()), inhomogeneities(mesh.owned.size()) {
  const ProgramDofs &dofs = mesh.dofs;
  on_all_ranks(dofs.communicator, [&] {
    std::vector<const ConstraintLine *> owned(is_free.size());
    for (const ConstraintLine &line : given) {
      require_sound(line, dofs);
      if (const auto dof = static_cast<std::int64_t>(line.dof); dofs.owns(dof))
        owned[dofs.place_of(dof)] = &line;
    }
    for (std::size_t i = 0; i < owned.size(); ++i) {
      if (!owned[i] && mesh.owned[i].is_hanging)
        throw InputError(fmt::format("the hanging node near {} is not constrained; give the constraints that "
                                     "make_hanging_node_constraints() made for these DoFs",
                                     describe_place(mesh.owned[i].site.value().centre, mesh.dimension)));
      is_free[i] = !owned[i];
      for (const auto &[dof, weight] : owned[i] ? owned[i]->entries : MatrixRow{{dofs.owned[i], 1.}})
        lines.add(static_cast<int>(dof), weight);
      lines.end_row(static_cast<int>(dofs.owned[i]));
      inhomogeneities[i] = owned[i] ? owned[i]->inhomogeneity : 0;
    }
  });
}

Unknowns::Unknowns(std::shared_ptr<const MacroCells::Description> given,
                   const std::vector<ConstraintLine> &lines)
    : mesh(std::move(given)), dofs(mesh->dofs), constraints(lines, *mesh),
      cells(std::make_shared<MeshCells>(*mesh, constraints.is_free)),
      extension(constraints.lines, dofs.communicator), to_cells(dofs.ids(), cells->dofs, dofs.communicator) {
  // They are counted from 1 on their way, so that a constrained DoF ends with −1.
  std::vector<double> own(cells->dofs.size()), numbers(dofs.owned.size());
  std::iota(own.begin(), own.end(), static_cast<double>(cells->owned_unknowns().first + 1));
  to_cells.collect(own, numbers);
  for (double &number : numbers)
    --number;
  numbered = renumbered(constraints.lines, dofs, numbers);
  require_on_all(std::ranges::count(numbered.columns, -1) == 0, dofs.communicator,
                 "a constraint refers to a DoF that is itself constrained; call close() on the constraints, "
                 "and make them the same on all ranks that share a DoF");
}

std::vector<double> Unknowns::extended(std::span<const double> unknowns) const {
  std::vector<double> free(dofs.owned.size()), field(free.size());
  to_cells.collect(unknowns, free);
  extension.multiply(free, field);
  return field;
}

std::vector<double> Unknowns::free_part(std::span<const double> field) const {
  std::vector<double> unknowns(cells->dofs.size());
  to_cells.fetch(field, unknowns);
  return unknowns;
}

std::vector<double> Unknowns::condensed(std::span<const double> load) const {
  std::vector<double> sums(load.size());
  extension.multiply(load, sums, true);
  return free_part(sums);
}

SparseRows Unknowns::condensed(const SparseRows &matrix) const {
  const std::vector<int> wanted = dofs.foreign(matrix.columns);
  std::map<int, std::vector<double>> foreign;
  const auto line_of = [&](int dof) { return packed(numbered, dofs.place_of(dof)); };
  for (Message &message : ask(wanted, dofs.owners_of(wanted), line_of, dofs.communicator))
    foreign[message.subject] = std::move(message.numbers);

  std::vector<Message> messages;
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    SparseRows product;
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      if (const std::size_t own = dofs.place_of(matrix.columns[k]); own < numbered.size())
        for (std::size_t j = numbered.starts[own]; j < numbered.starts[own + 1]; ++j)
          product.add(numbered.columns[j], matrix.values[k] * numbered.values[j]);
      else
        add_packed(foreign.at(matrix.columns[k]), matrix.values[k], product);
    product.end_row(0);
    for (std::size_t j = numbered.starts[row]; j < numbered.starts[row + 1]; ++j)
      messages.push_back({numbered.columns[j], packed(product, 0, numbered.values[j])});
  }
  messages = deliver(
      messages, [&](int unknown) { return cells->owner_of_unknown(unknown); }, dofs.communicator);
  std::ranges::stable_sort(messages, {}, &Message::subject);

  SparseRows result;
  for (std::size_t i = 0; i < messages.size(); ++i) {
    add_packed(messages[i].numbers, 1, result);
    if (i + 1 == messages.size() || messages[i + 1].subject != messages[i].subject)
      result.end_row(messages[i].subject);
  }
  return result;
}

} // namespace holistic
