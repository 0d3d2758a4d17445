#pragma once

#include "fine/cells.h"
#include "fine/lattice/cell_samples.h"
#include "solvers/sparse_rows.h"

namespace holistic {

/// The equal cells into which the elements of a box are cut; on graded axes, one for each. A rank has those
/// of its own elements, element after element, and that is the order of the unknowns. To the computed
/// closure, the elements are the cells.
class Lattice final : public Cells {
public:
  /// Collective. Throws InputError if the cells cannot be numbered.
  Lattice(const std::vector<Axis> &axes, const Phases &refinement, MPI_Comm communicator);

  /// In finite-volume form.
  const Grid elements;
  const Phases refinement;
  const std::size_t per_element;
  /// The owned ones.
  const CellList cells;

  std::size_t dimension() const { return elements.dimension(); }

  double n_cells() const { return static_cast<double>(elements.all().size() * per_element); }
  /// The global number of an owned cell, or of one next to those, which may lie beyond a periodic axis's end.
  int id_of(const GridPoint &cell) const {
    int id = 0;
    for (std::size_t axis = 0; axis < dimension(); ++axis)
      id += id_terms[axis][cells.box[axis].offset_of(cell[axis] + 1)];
    return id;
  }

  /// Calls `visit` with each owned cell, in order.
  template <typename Visit>
  void for_each_cell(const Visit &visit) const {
    for_each_point(elements.owned, [&](const GridPoint &element) {
      for_each_point(parts_of(Box({element[0], 1}, {element[1], 1}, {element[2], 1}), refinement), visit);
    });
  }

  GridPoint point_of(int element) const;

  /// The owned elements, each cut into so many equal parts.
  CellList parts(const Phases &counts) const;
  /// For each of those, its share of each owned cell's volume. The columns are places among the owned cells.
  SparseRows overlaps(const Phases &counts) const;
  /// Likewise for the first element alone.
  SparseRows overlaps_in_element(const Phases &counts) const;
  /// The owned cells within a box, and their places among all, which ascend.
  CellList inside(const Box &box, std::vector<int> &places) const;
  /// Likewise those beside a wall.
  CellList beside(std::size_t axis, bool is_high, std::vector<int> &places) const;

  const std::vector<int> &owned() const override { return owned_elements; }
  int owner_of(int element) const override;
  Window unknowns_of(int element) const override {
    return {element * static_cast<std::int64_t>(per_element), per_element};
  }
  int cell_of(int unknown) const override { return unknown / static_cast<int>(per_element); }
  std::vector<int> within(int element, int width) const override;

private:
  static Box parts_of(Box box, const Phases &counts);

  Box all;
  std::vector<int> owned_elements;
  std::vector<Box> shares;
  /// What each index along an axis adds to id_of().
  std::array<std::vector<int>, max_dimension> id_terms;
};

/// The axes whose elements are the parts of these.
std::vector<Axis> refined(std::vector<Axis> axes, const Phases &counts);

} // namespace holistic
