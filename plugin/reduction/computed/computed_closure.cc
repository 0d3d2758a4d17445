#include "reduction/computed/computed_closure.h"

#include "parallel/ranks.h"
#include "reduction/computed/patch.h"
#include "reduction/computed/sparse_part.h"
#include "support/activity.h"
#include "support/hash.h"

#include <holistic/errors.h>

#include <cmath>
#include <numeric>

namespace holistic {

namespace {

/// It changes whenever the construction does, so that no stored basis outlives its method.
constexpr std::uint64_t method_version = 1;

/// About 1 over the duration. It moves in steps of 4 from a rate of the medium's own, so that runs of similar
/// lengths share a closure, whatever the units.
double shift_for(const Pencil &fine, double duration) {
  double fastest = 0;
  for (std::size_t row = 0; row < fine.size(); ++row)
    if (const double mass = fine.mass_rows.diagonal(row); mass > 0)
      fastest = std::max(fastest, fine.stiffness_rows.diagonal(row) / mass);
  fastest = max_over_ranks(fastest, fine.communicator);
  return fastest > 0 ? fastest * std::exp2(-2 * std::round(std::log2(fastest * duration) / 2 + 0.01))
                     : 1 / duration;
}

void put_column(Basis &basis, int cell, int column, std::span<const double> values) {
  const std::size_t place = basis.cells().place_of(cell);
  const auto slot =
      static_cast<std::size_t>(std::ranges::find(basis.cover(place), column) - basis.cover(place).begin());
  for (std::size_t row = 0; row < values.size(); ++row)
    basis.block(place)[row * basis.stride(place) + slot] = values[row];
}

} // namespace

std::uint64_t ComputedClosure::key_of(const Pencil &shaper, const Cells &cells,
                                      const ClosureOptions &options) {
  std::uint64_t layout = 0;
  for (const int cell : cells.owned())
    layout += mixed(mixed(static_cast<std::uint64_t>(cell), cells.unknowns_of(cell).size),
                    cells.within(cell, options.width));
  std::uint64_t key = mixed(method_version, sum_over_ranks(layout, shaper.communicator));
  key = mixed(key, shaper.key);
  return mixed(key, bits_of(shift_for(shaper, options.duration)));
}

ComputedClosure::ComputedClosure(std::shared_ptr<const Pencil> given, const Pencil &shaper,
                                 std::shared_ptr<const Cells> cells, const ClosureOptions &options,
                                 Inverse &inverse)
    : fine(std::move(given)), shift(shift_for(shaper, options.duration)),
      factors_coarse(options.factors_coarse),
      basis(std::make_shared<Basis>(std::move(cells), options.width, fine->communicator)) {
  const std::uint64_t key = key_of(shaper, basis->cells(), options);
  if (options.store && options.store->load(key, *basis))
    return;
  std::ranges::fill(basis->values, 0.);
  solve_elements(shaper);
  hold_slowest_field(shaper, inverse);
  if (!std::isfinite(
          sum_over_ranks(std::reduce(basis->values.begin(), basis->values.end()), fine->communicator)))
    throw RunError(
        "the closure cannot be computed, as the medium is singular to double precision; reduce its "
        "contrast, or make its least diffusivities 0");
  if (options.store)
    options.store->save(key, *basis);
}

void ComputedClosure::solve_elements(const Pencil &shaper) {
  const Cells &cells = basis->cells();
  const int width = basis->width();
  Activity activity("Computing the closure", "elements", std::ssize(cells.owned()));
  const NearbyRows rows(shaper, cells, width + 1);
  PatchSolver solver(shaper.is_symmetric);
  // The column's cell, and then its values in one of another rank's cells.
  std::vector<Message> messages;
  struct Solved {
    int cell;
    std::size_t first_message;
  };
  std::map<std::uint64_t, Solved> solved;
  const auto column_as_put = [&](Solved earlier) {
    std::vector<double> column;
    for (const int cell : cells.within(earlier.cell, width))
      if (const std::size_t place = cells.place_of(cell); cells.owns(cell)) {
        const std::vector<int> &cover = basis->cover(place);
        for (auto k = static_cast<std::size_t>(std::ranges::find(cover, earlier.cell) - cover.begin());
             k < basis->block(place).size(); k += basis->stride(place))
          column.push_back(basis->block(place)[k]);
      } else {
        const std::vector<double> &numbers = messages[earlier.first_message++].numbers;
        column.insert(column.end(), numbers.begin() + 1, numbers.end());
      }
    return column;
  };

  for (const int own : cells.owned()) {
    const Patch patch(rows, own, width, shift);
    const auto [earlier, is_new] = solved.try_emplace(patch.key(), Solved{own, messages.size()});
    const std::vector<double> column = is_new ? solver.column_of(patch) : column_as_put(earlier->second);
    for (std::size_t i = 0; const int cell : cells.within(own, width)) {
      const auto part = std::span(column).subspan(patch.offsets[i], patch.offsets[i + 1] - patch.offsets[i]);
      if (cells.owns(cell))
        put_column(*basis, cell, own, part);
      else
        std::ranges::copy(part,
                          std::back_inserter(messages.emplace_back(Message{cell, {double(own)}}).numbers));
      ++i;
    }
    activity.finish_part();
  }
  for (const auto &[cell, numbers] : deliver(messages, cells.owners(), shaper.communicator))
    put_column(*basis, cell, static_cast<int>(numbers.front()), std::span(numbers).subspan(1));
  n_solved = sum_over_ranks(static_cast<double>(solved.size()), shaper.communicator);
}

// What leaks from each column would add up to a stiffness that grows with the number of elements. So V is
// made to hold the response z to a uniform source exactly, and with it any slowly varying multiple of z
// nearly. Between closed walls z is constant, and mass is then conserved.
void ComputedClosure::hold_slowest_field(const Pencil &shaper, Inverse &inverse) {
  std::vector<double> slowest(shaper.size(), 1.), load(shaper.size()),
      amplitudes(basis->cells().owned().size());
  bool has_sink = false;
  for (std::size_t row = 0; row < shaper.size(); ++row)
    has_sink = has_sink || shaper.stiffness_rows.sum_of(row) != 0;
  if (max_over_ranks(has_sink ? 1 : 0, shaper.communicator) > 0) {
    shaper.mass.multiply(std::vector(slowest), slowest);
    inverse.factor(shift, 1);
    inverse.solve(slowest);
  }
  shaper.mass.multiply(slowest, load);
  basis->multiply_transposed(load, amplitudes);
  const SparseRows mass = galerkin_product(*basis, shaper.mass_rows);
  SparsePart(basis, mass, mass, true, factors_coarse).mass_inverse->solve(amplitudes);

  // A row's defect is shared in proportion to its terms' magnitudes, since their sum can be near zero.
  basis->for_each_row(amplitudes,
                      [&](std::size_t row, std::span<double> entries, std::span<const double> cover) {
                        double sum = 0, size = 0;
                        for (std::size_t k = 0; k < entries.size(); ++k) {
                          sum += entries[k] * cover[k];
                          size += std::abs(entries[k] * cover[k]);
                        }
                        for (std::size_t k = 0; size > 0 && k < entries.size(); ++k)
                          entries[k] += (slowest[row] - sum) / size * std::copysign(entries[k], cover[k]);
                      });
}

} // namespace holistic
