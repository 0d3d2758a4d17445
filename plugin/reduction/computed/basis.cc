#include "reduction/computed/basis.h"

#include "parallel/ranks.h"

namespace holistic {

void Basis::Layout::find_slots() {
  std::vector<int> wanted;
  for (const std::vector<int> &cover : covers)
    wanted.insert(wanted.end(), cover.begin(), cover.end());
  sort_once(wanted);
  const Numbering numbering(wanted);
  slots.clear();
  for (const std::vector<int> &cover : covers)
    std::ranges::transform(cover, std::back_inserter(slots.emplace_back()),
                           [&](int column) { return numbering.place_of(column).value(); });
  n_slots = wanted.size();
  ghosts.emplace(owned_columns, wanted, communicator);
}

Basis::Basis(std::shared_ptr<const Layout> given, std::vector<std::size_t> rows)
    : layout(std::move(given)), first_rows(std::move(rows)), first_values{0} {
  for (std::size_t place = 0; place < layout->covers.size(); ++place)
    first_values.push_back(first_values.back() + rows_of(place).size * stride(place));
  values.resize(first_values.back());
}

Basis::Basis(std::shared_ptr<const Cells> given, int width, MPI_Comm communicator) {
  const auto made = std::make_shared<Layout>(Layout{std::move(given), width, communicator});
  made->owned_columns = made->cells->owned();
  made->n_cells = static_cast<int>(sum_over_ranks(std::uint64_t{made->owned_columns.size()}, communicator));
  std::vector<std::size_t> rows{0};
  double longest = 0;
  for (const int cell : made->owned_columns) {
    longest = std::max(
        longest, static_cast<double>(made->covers.emplace_back(made->cells->within(cell, width)).size()));
    rows.push_back(rows.back() + made->cells->unknowns_of(cell).size);
  }
  made->least_stride = static_cast<std::size_t>(max_over_ranks(longest, communicator));
  made->find_slots();
  *this = Basis(made, std::move(rows));
}

Basis Basis::with(const std::vector<Message> &memories) const {
  const auto made = std::make_shared<Layout>(*layout);
  const auto size_round = [&](int centre) {
    std::size_t size = 0;
    for (const int cell : cover(cells().place_of(centre)))
      size += cells().unknowns_of(cell).size;
    return size;
  };
  std::vector<double> centres;
  for (const auto &[centre, numbers] : memories)
    centres.insert(centres.end(), numbers.size() / size_round(centre), centre);
  centres = from_all_ranks(centres, communicator());
  std::ranges::sort(centres);
  made->centres.assign(centres.begin(), centres.end());

  // A memory's column, and then its values in one cell.
  std::vector<Message> pieces;
  for (const auto &[centre, numbers] : memories) {
    int column =
        n_cells() + static_cast<int>(std::ranges::lower_bound(made->centres, centre) - made->centres.begin());
    for (auto next = numbers.begin(); next != numbers.end(); made->owned_columns.push_back(column++))
      for (const int cell : cover(cells().place_of(centre))) {
        std::vector<double> &piece = pieces.emplace_back(Message{cell, {double(column)}}).numbers;
        piece.insert(piece.end(), next, next + static_cast<std::ptrdiff_t>(cells().unknowns_of(cell).size));
        next += std::ssize(piece) - 1;
      }
  }
  pieces = deliver(pieces, cells().owners(), communicator());
  std::ranges::sort(pieces, {},
                    [](const Message &piece) { return std::pair(piece.subject, piece.numbers.front()); });
  for (const auto &[cell, numbers] : pieces)
    made->covers[cells().place_of(cell)].push_back(static_cast<int>(numbers.front()));
  made->least_stride = 1;
  made->find_slots();

  Basis larger(made, first_rows);
  auto piece = pieces.begin();
  for (std::size_t place = 0; place < made->covers.size(); ++place) {
    auto to = as_matrix(larger.block(place), larger.stride(place));
    Eigen::Index column = std::ssize(cover(place));
    to.leftCols(column) = as_matrix(block(place), stride(place)).leftCols(column);
    for (; column < to.cols(); ++piece)
      to.col(column++) = as_vector(std::span(piece->numbers).subspan(1));
  }
  return larger;
}

int Basis::owner_of(int column) const {
  return cells().owner_of(column < n_cells() ? column
                                             : layout->centres[static_cast<std::size_t>(column - n_cells())]);
}

template <typename Visit>
void Basis::for_each_cover(std::span<const double> coarse, const Visit &visit) const {
  std::vector<double> wanted(layout->n_slots), local;
  layout->ghosts->fetch(coarse, wanted);
  for (std::size_t place = 0; place < layout->slots.size(); ++place) {
    local.assign(stride(place), 0.);
    std::ranges::transform(layout->slots[place], local.begin(),
                           [&](std::size_t slot) { return wanted[slot]; });
    visit(place, std::span<const double>(local));
  }
}

void Basis::multiply(std::span<const double> coarse, std::span<double> fine) const {
  for_each_cover(coarse, [&](std::size_t place, std::span<const double> local) {
    as_vector(fine.subspan(first_rows[place], rows_of(place).size)).noalias() =
        as_matrix(block(place), local.size()) * as_vector(local);
  });
}

void Basis::for_each_row(
    std::span<const double> coarse,
    const std::function<void(std::size_t, std::span<double>, std::span<const double>)> &visit) {
  for_each_cover(coarse, [&](std::size_t place, std::span<const double> local) {
    for (std::size_t row = 0; row < rows_of(place).size; ++row)
      visit(first_rows[place] + row, block(place).subspan(row * local.size(), local.size()), local);
  });
}

void Basis::multiply_transposed(std::span<const double> fine, std::span<double> coarse) const {
  std::vector<double> wanted(layout->n_slots), local;
  for (std::size_t place = 0; place < layout->slots.size(); ++place) {
    local.resize(stride(place));
    as_vector(std::span(local)).noalias() = as_matrix(block(place), local.size()).transpose() *
                                            as_vector(fine.subspan(first_rows[place], rows_of(place).size));
    for (std::size_t k = 0; const std::size_t slot : layout->slots[place])
      wanted[slot] += local[k++];
  }
  layout->ghosts->collect(wanted, coarse);
}

void Basis::multiply_transposed(const SparseVector &fine, std::span<double> coarse) const {
  std::vector<double> wanted(layout->n_slots);
  std::size_t place = 0;
  fine.for_each([&](std::size_t row, double value) {
    while (row >= first_rows[place + 1])
      ++place;
    for (const double *entry = &block(place)[(row - first_rows[place]) * stride(place)];
         const std::size_t slot : layout->slots[place])
      wanted[slot] += value * *entry++;
  });
  layout->ghosts->collect(wanted, coarse);
}

Basis Basis::combined(const SparseRows &weights) const {
  std::vector<std::size_t> rows{0};
  for (std::size_t place = 0, row = 0; place < layout->slots.size(); ++place) {
    while (row < weights.size() && contains(rows_of(place), weights.columns_of(row).front()))
      ++row;
    rows.push_back(row);
  }
  Basis product(layout, rows);
  for (std::size_t place = 0; place < layout->slots.size(); ++place) {
    const auto from = as_matrix(block(place), stride(place));
    auto to = as_matrix(product.block(place), stride(place));
    for (std::size_t row = rows[place]; row < rows[place + 1]; ++row)
      for (std::size_t k = weights.starts[row]; k < weights.starts[row + 1]; ++k)
        to.row(static_cast<Eigen::Index>(row - rows[place])) +=
            weights.values[k] * from.row(weights.columns[k] - rows_of(place).first);
  }
  return product;
}

} // namespace holistic
