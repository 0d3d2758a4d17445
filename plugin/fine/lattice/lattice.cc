#include "fine/lattice/lattice.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <limits>

namespace holistic {

namespace {

Grid element_grid(const std::vector<Axis> &axes, const Phases &refinement, MPI_Comm communicator) {
  double n_cells = 1;
  for (const Axis &axis : refined(axes, refinement))
    n_cells *= static_cast<double>(axis.n_elements);
  if (n_cells > std::numeric_limits<int>::max())
    throw InputError(
        fmt::format("a lattice of {} cells is more than the 2^31 that can be numbered; use fewer "
                    "elements, or a smaller scheme.refinement",
                    describe_elements(refined(axes, refinement))));
  Grid grid(axes, Form::finite_volume, communicator);
  grid.form_of_parts = Form::finite_volume;
  return grid;
}

} // namespace

std::vector<Axis> refined(std::vector<Axis> axes, const Phases &counts) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    axes[axis].n_elements *= static_cast<std::int64_t>(counts[axis]);
  return axes;
}

Lattice::Lattice(const std::vector<Axis> &axes, const Phases &refinement, MPI_Comm communicator)
    : elements(element_grid(axes, refinement, communicator)), refinement(refinement),
      per_element(refinement[0] * refinement[1] * refinement[2]), cells(parts(refinement)),
      all(elements.all()), shares(static_cast<std::size_t>(n_ranks_of(communicator))) {
  for_each_point(elements.owned, [&](const GridPoint &element) {
    owned_elements.push_back(static_cast<int>(all.offset_of(element)));
  });
  std::int64_t between_elements = static_cast<std::int64_t>(per_element), within_element = 1;
  for (std::size_t axis = 0; axis < dimension(); ++axis) {
    const auto count = static_cast<std::int64_t>(refinement[axis]);
    for (std::int64_t cell = cells.box[axis].first - 1; cell <= cells.box[axis].end(); ++cell) {
      const std::int64_t inside = wrap(cell, cells.axes[axis].n_elements);
      id_terms[axis].push_back(
          static_cast<int>(inside / count * between_elements + inside % count * within_element));
    }
    between_elements *= all[axis].end();
    within_element *= count;
  }
  MPI_Allgather(&elements.owned, sizeof(Box), MPI_BYTE, shares.data(), sizeof(Box), MPI_BYTE, communicator);
}

Box Lattice::parts_of(Box box, const Phases &counts) {
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    box[axis] = {box[axis].first * static_cast<std::int64_t>(counts[axis]), box[axis].size * counts[axis]};
  return box;
}

CellList Lattice::parts(const Phases &counts) const {
  CellList list{refined(elements.axes, counts), parts_of(elements.owned, counts)};
  list.offsets.reserve(list.box.size());
  for_each_point(elements.owned, [&](const GridPoint &element) {
    for_each_point(parts_of(Box({element[0], 1}, {element[1], 1}, {element[2], 1}), counts),
                   [&](const GridPoint &part) {
                     list.offsets.push_back(static_cast<std::uint32_t>(list.box.offset_of(part)));
                   });
  });
  if (std::ranges::none_of(list.axes, [](const Axis &axis) { return axis.faces != nullptr; }))
    list.uniform_volume = list.volume_at({});
  return list;
}

// Along an axis, lengths count in 1/(parts × cells) of an element, so that they are whole.
SparseRows Lattice::overlaps_in_element(const Phases &counts) const {
  const Box own = parts_of(Box({0, 1}), refinement);
  SparseRows rows;
  for_each_phase(counts, [&](const Phases &part) {
    Box spanned, touched;
    for (std::size_t a = 0; a < max_dimension; ++a) {
      const auto count = static_cast<std::int64_t>(counts[a]);
      spanned[a] = {static_cast<std::int64_t>(part[a] * refinement[a]), refinement[a]};
      touched[a] = between(spanned[a].first / count, (spanned[a].end() + count - 1) / count);
    }
    for_each_point(touched, [&](const GridPoint &cell) {
      const Box shared = overlap(spanned, parts_of(Box({cell[0], 1}, {cell[1], 1}, {cell[2], 1}), counts));
      rows.add(static_cast<int>(own.offset_of(cell)),
               static_cast<double>(shared.size()) / static_cast<double>(counts[0] * counts[1] * counts[2]));
    });
    rows.end_row(static_cast<int>(rows.size()));
  });
  return rows;
}

SparseRows Lattice::overlaps(const Phases &counts) const {
  const SparseRows one = overlaps_in_element(counts);
  SparseRows rows;
  rows.reserve(one.size() * owned_elements.size(), one.values.size() * owned_elements.size());
  for (std::size_t first = 0; first < cells.size(); first += per_element)
    for (std::size_t part = 0; part < one.size(); ++part) {
      for (std::size_t k = one.starts[part]; k < one.starts[part + 1]; ++k)
        rows.add(static_cast<int>(first) + one.columns[k], one.values[k]);
      rows.end_row(static_cast<int>(rows.size()));
    }
  return rows;
}

CellList Lattice::inside(const Box &box, std::vector<int> &places) const {
  CellList list{cells.axes, overlap(cells.box, box), {}, cells.uniform_volume};
  places.clear();
  if (list.box.size() == 0)
    return list;
  Box touched;
  for (std::size_t axis = 0; axis < max_dimension; ++axis) {
    const auto count = static_cast<std::int64_t>(refinement[axis]);
    touched[axis] = between(list.box[axis].first / count, (list.box[axis].end() + count - 1) / count);
  }
  for_each_point(touched, [&](const GridPoint &element) {
    const Box own = parts_of(Box({element[0], 1}, {element[1], 1}, {element[2], 1}), refinement);
    for_each_point(overlap(own, list.box), [&](const GridPoint &cell) {
      list.offsets.push_back(static_cast<std::uint32_t>(list.box.offset_of(cell)));
      places.push_back(
          static_cast<int>(elements.owned.offset_of(element) * per_element + own.offset_of(cell)));
    });
  });
  return list;
}

CellList Lattice::beside(std::size_t axis, bool is_high, std::vector<int> &places) const {
  Box layer = cells.box;
  layer[axis] = {is_high ? cells.axes[axis].n_elements - 1 : 0, 1};
  return inside(layer, places);
}

GridPoint Lattice::point_of(int element) const {
  const std::int64_t along_x = all[0].end(), along_y = all[1].end();
  return {element % along_x, element / along_x % along_y, element / along_x / along_y};
}

int Lattice::owner_of(int element) const {
  const GridPoint point = point_of(element);
  return static_cast<int>(std::ranges::find_if(shares,
                                               [&](const Box &share) {
                                                 return contains(share[0], point[0]) &&
                                                        contains(share[1], point[1]) &&
                                                        contains(share[2], point[2]);
                                               }) -
                          shares.begin());
}

std::vector<int> Lattice::within(int element, int width) const {
  const GridPoint centre = point_of(element);
  Box near;
  for (std::size_t axis = 0; axis < dimension(); ++axis) {
    near[axis] = Window{centre[axis], 1}.widened(width);
    if (!elements.axes[axis].periodic)
      near[axis] = overlap(near[axis], all[axis]);
    else if (near[axis].size > all[axis].size)
      near[axis] = {centre[axis] - all[axis].end() / 2, all[axis].size};
  }
  std::vector<int> found;
  found.reserve(near.size());
  for_each_point(near, [&](GridPoint point) {
    for (std::size_t axis = 0; axis < dimension(); ++axis)
      point[axis] = wrap(point[axis], all[axis].end());
    found.push_back(static_cast<int>(all.offset_of(point)));
  });
  return found;
}

} // namespace holistic
