#pragma once

#include "grid/box.h"
#include "parallel/ghosts.h"
#include "parallel/messages.h"

#include <vector>

namespace holistic {

/// How the unknowns of a fine system fall into macroscale cells, which are numbered from 0. A cell's unknowns
/// have consecutive numbers and one owner, and a rank has its rows in the order of its cells. But for its
/// owner, it need know of a cell only if that is next to one of its own patches.
class Cells {
public:
  virtual ~Cells() = default;

  /// In ascending order.
  virtual const std::vector<int> &owned() const = 0;
  virtual int owner_of(int cell) const = 0;
  virtual Window unknowns_of(int cell) const = 0;
  virtual int cell_of(int unknown) const = 0;
  /// The cell and those up to `width` steps away, across faces or corners. Any that the matrices couple to it
  /// are one step away. Where two cells have the same surroundings, the order should be the same.
  virtual std::vector<int> within(int cell, int width) const = 0;

  Owners owners() const {
    return [this](int cell) { return owner_of(cell); };
  }
  /// Its place among the owned cells, or their number if it is another rank's.
  std::size_t place_of(int cell) const {
    const auto found = std::ranges::lower_bound(owned(), cell);
    return found != owned().end() && *found == cell ? static_cast<std::size_t>(found - owned().begin())
                                                    : owned().size();
  }
  bool owns(int cell) const { return place_of(cell) < owned().size(); }
  /// Other ranks' cells that are up to `width` steps from one of ours, in ascending order.
  std::vector<int> ghosts_within(int width) const {
    std::vector<int> ghosts;
    for (const int cell : owned())
      for (const int other : within(cell, width))
        if (!owns(other))
          ghosts.push_back(other);
    sort_once(ghosts);
    return ghosts;
  }
};

} // namespace holistic
