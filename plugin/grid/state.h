#pragma once

#include "grid/archive.h"
#include "grid/grid.h"

#include <cassert>

namespace holistic {

/// How a rank's unknowns lie in one array: field after field, with no halo and no padding. Each field is
/// followed by `n_shared` unknowns that are the same on every rank.
struct StateExtent {
  MPI_Comm communicator;
  std::size_t n_fields, field_size, n_shared = 0;

  std::size_t stride() const { return field_size + n_shared; }
  std::size_t size() const { return n_fields * stride(); }

  /// But for what is shared.
  template <typename Number>
  std::span<Number> field(std::size_t which, std::span<Number> state) const {
    assert(which < n_fields && state.size() == size());
    return state.subspan(which * stride(), field_size);
  }
};

/// A state on a grid. Each field is on the owned box, with `per_point` consecutive numbers for a point.
struct StateShape {
  Grid grid;
  std::vector<std::string> fields{"u"};
  std::size_t per_point = 1;
  std::size_t n_shared = 0;

  /// If all its unknowns are shared, the steppers take them for each rank's own.
  StateExtent extent() const {
    if (per_point == 0)
      return {grid.communicator, fields.size(), n_shared};
    return {grid.communicator, fields.size(), grid.owned.size() * per_point, n_shared};
  }
  std::size_t size() const { return extent().size(); }

  /// One value for each field at each owned point.
  std::size_t frame_size() const { return fields.size() * grid.owned.size(); }

  template <typename Number>
  std::span<Number> field(std::size_t which, std::span<Number> state) const {
    return extent().field(which, state);
  }

  /// Saves or restores a state, but for what is shared. A lone field is stored as `unknowns`, and one of
  /// several as `unknowns/NAME`.
  void archive(Archive &archive, std::span<double> state) const {
    for (std::size_t f = 0; f < fields.size() && per_point > 0; ++f)
      archive.distributed(fields.size() == 1 ? "unknowns" : "unknowns/" + fields[f], grid, per_point,
                          field(f, state));
  }
};

} // namespace holistic
