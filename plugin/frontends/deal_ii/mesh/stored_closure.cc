#include "frontends/deal_ii/mesh/stored_closure.h"

#include "compatibility/format.h"
#include "support/hash.h"

#include <holistic/errors.h>

#include <charconv>
#include <cmath>

namespace holistic {

namespace {

/// Of the cells' sizes and covers, which give a stored basis its shape.
std::string layout_of(const Basis &basis) {
  std::uint64_t sum = 0;
  for (std::size_t place = 0; const int cell : basis.cells().owned()) {
    sum += mixed(mixed(static_cast<std::uint64_t>(cell), basis.rows_of(place).size), basis.cover(place));
    ++place;
  }
  return spelt(sum_over_ranks(sum, basis.communicator()));
}

/// A sum of the matrices' entries with scattered weights. A hash would not do, as their last bits depend on
/// the order of assembly.
double sketch_of(const Pencil &pencil) {
  double sum = 0;
  for (std::uint64_t seed = 0; const SparseRows *rows : {&pencil.mass_rows, &pencil.stiffness_rows})
    for (std::size_t row = 0, own = ++seed; row < rows->size(); ++row) {
      const std::uint64_t of_row = mixed(own, static_cast<std::uint64_t>(rows->ids[row]));
      double size = 0, weighted = 0;
      for (std::size_t k = rows->starts[row]; k < rows->starts[row + 1]; ++k) {
        size += std::abs(rows->values[k]);
        weighted += scattered(mixed(of_row, static_cast<std::uint64_t>(rows->columns[k]))) * rows->values[k];
      }
      sum += size > 0 ? weighted / size + scattered(of_row) * std::log(size) : 0;
    }
  return sum_over_ranks(sum, pencil.communicator);
}

} // namespace

void store_closure(const std::filesystem::path &path, const MeshClosure::Implementation &closure) {
  const Basis &basis = *closure.computed->basis;
  ArrayWriter arrays(basis.communicator());
  arrays.add("basis", closure.fine->row_of_unknowns(), 1, basis.values, basis.least_stride());
  arrays.write(path,
               {{"key", layout_of(basis)},
                {"sketch", fmt::format("{}", sketch_of(*closure.fine->pencil))},
                {"width", std::to_string(basis.width())},
                {"duration", fmt::format("{}", closure.duration)}},
               true);
}

StoredClosure::StoredClosure(const std::filesystem::path &path, const FineSystem &fine)
    : file(path, fine.pencil->communicator), fine(fine) {}

double StoredClosure::number(const std::string &name) const {
  const std::string text = file.text(name);
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc{})
    throw RunError(file.path.string() + " was not written by MeshClosure::save()");
  return value;
}

MeshClosureOptions StoredClosure::options() const {
  return {number("duration"), static_cast<unsigned int>(number("width"))};
}

bool StoredClosure::load(std::uint64_t /*key*/, Basis &basis) {
  if (file.text("key") != layout_of(basis))
    throw RunError(file.path.string() + " is for another mesh, or for other macroscale cells or constraints");
  if (!(std::abs(number("sketch") - sketch_of(*fine.pencil)) <
        1e-9 * std::sqrt(fine.unknowns.cells->n_unknowns())))
    throw RunError(file.path.string() + " is for other matrices");
  file.read("basis", fine.row_of_unknowns(), basis.least_stride(), basis.values);
  return true;
}

} // namespace holistic
