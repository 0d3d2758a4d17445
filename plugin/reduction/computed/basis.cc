#include "reduction/computed/basis.h"

#include "parallel/ranks.h"
#include "support/dense.h"

namespace holistic {

Basis::Basis(std::shared_ptr<const Cells> given, int width, MPI_Comm communicator) {
  const auto made = std::make_shared<Layout>(Layout{std::move(given), width, communicator});
  const Cells &all = *made->cells;
  const std::vector<int> ghosts = all.ghosts_within(width);
  for (const int cell : all.owned()) {
    std::vector<std::size_t> &slots = made->slots.emplace_back();
    for (const int other : made->covers.emplace_back(all.within(cell, width)))
      slots.push_back(all.place_of(other) +
                      (all.owns(other) ? 0
                                       : static_cast<std::size_t>(std::ranges::lower_bound(ghosts, other) -
                                                                  ghosts.begin())));
    made->stride = std::max(made->stride, slots.size());
    first_rows.push_back(first_rows.back() + all.unknowns_of(cell).size);
  }
  made->stride = static_cast<std::size_t>(max_over_ranks(static_cast<double>(made->stride), communicator));
  std::vector<int> wanted = all.owned();
  wanted.insert(wanted.end(), ghosts.begin(), ghosts.end());
  made->n_slots = wanted.size();
  made->ghosts = std::make_unique<Ghosts>(all.owned(), wanted, communicator);
  layout = made;
  values.resize(n_rows() * stride());
}

template <typename Visit>
void Basis::for_each_cover(std::span<const double> coarse, const Visit &visit) const {
  std::vector<double> wanted(layout->n_slots), local(stride());
  layout->ghosts->fetch(coarse, wanted);
  for (std::size_t place = 0; place < layout->slots.size(); ++place) {
    const auto end = std::ranges::transform(layout->slots[place], local.begin(), [&](std::size_t slot) {
                       return wanted[slot];
                     }).out;
    std::fill(end, local.end(), 0.);
    visit(place, std::span<const double>(local));
  }
}

void Basis::multiply(std::span<const double> coarse, std::span<double> fine) const {
  for_each_cover(coarse, [&](std::size_t place, std::span<const double> local) {
    as_vector(fine.subspan(first_rows[place], rows_of(place).size)).noalias() =
        as_matrix(block(place), stride()) * as_vector(local);
  });
}

void Basis::for_each_row(
    std::span<const double> coarse,
    const std::function<void(std::size_t, std::span<double>, std::span<const double>)> &visit) {
  for_each_cover(coarse, [&](std::size_t place, std::span<const double> local) {
    for (std::size_t row = first_rows[place]; row < first_rows[place + 1]; ++row)
      visit(row, std::span(values).subspan(row * stride(), stride()), local);
  });
}

void Basis::multiply_transposed(std::span<const double> fine, std::span<double> coarse) const {
  std::vector<double> wanted(layout->n_slots), local(stride());
  for (std::size_t place = 0; place < layout->slots.size(); ++place) {
    as_vector(std::span(local)).noalias() = as_matrix(block(place), stride()).transpose() *
                                            as_vector(fine.subspan(first_rows[place], rows_of(place).size));
    for (std::size_t k = 0; const std::size_t slot : layout->slots[place])
      wanted[slot] += local[k++];
  }
  layout->ghosts->collect(wanted, coarse);
}

Basis Basis::combined(const SparseRows &weights) const {
  Basis product(layout);
  product.values.resize(weights.size() * stride());
  for (std::size_t place = 0, row = 0; place < layout->slots.size(); ++place) {
    for (; row < weights.size() && contains(rows_of(place), weights.columns_of(row).front()); ++row)
      for (std::size_t k = weights.starts[row]; k < weights.starts[row + 1]; ++k)
        as_vector(std::span(product.values).subspan(row * stride(), stride())) +=
            weights.values[k] * as_vector(std::span(values).subspan(
                                    static_cast<std::size_t>(weights.columns[k]) * stride(), stride()));
    product.first_rows.push_back(row);
  }
  return product;
}

} // namespace holistic
