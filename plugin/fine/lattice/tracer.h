#pragma once

#include "formulas/enclosure.h"
#include "grid/grid.h"
#include "support/infinity.h"

#include <functional>

namespace holistic {

/// A formula along a segment, in pieces on which it is smooth. Places are shares of the way along it.
struct Transect {
  struct Piece {
    double from, to;
    /// The means of the formula, and of its reciprocal.
    double mean, resistivity;
    bool follows_jump = false;

    double length() const { return to - from; }
  };

  std::vector<Piece> pieces;

  double mean() const;
  double resistivity() const;
  /// The value that it is below for half the way.
  double median() const;
  Interval range() const;
  std::size_t index_at(double place) const;
};

/// Follows a formula along segments, and over faces and cells. Interval arithmetic finds each layer, however
/// thin. Positions are counted in cells from the domain's low corner.
class Tracer {
public:
  /// Is shown values with their true places, and may throw.
  using Check = std::function<void(double value, const Position &place)>;

  /// The mean over a face or a cell, and where the greatest value was seen.
  struct Average {
    double mean = 0;
    Interval range{infinity, -infinity};
    Position peak{};
    /// Whether some line met both sides of a layer, within a tenth of its length.
    bool has_sheet = false;
  };

  /// With a check the formula is a diffusivity, whose reciprocal is resolved too.
  Tracer(Expression formula, std::vector<Axis> axes, double t, Check check = {});

  Transect trace(const Position &from, const Position &to) const;
  /// Over the box between two corners, which may be flat.
  Average average(const Position &low, const Position &high) const;
  /// With `axis` as x.
  Enclosure enclose(std::size_t axis, const Position &low, const Position &high) const;

  /// The same within a box, without the branches that are never taken there.
  Tracer pruned(const Position &low, const Position &high) const;
  Tracer around(const Position &centre, double reach) const;
  /// With each raster at its value at this place.
  Tracer with_rasters_at(const Position &place) const;
  /// The value at `elsewhere`, if the tests that confine a thin feature held as they do `inside` it. So it
  /// tells which of two features wins where they cross.
  double overlaid(const Position &inside, const Position &elsewhere) const;

  const Expression &expression() const { return formula; }

private:
  class Segment;
  class Integral;

  Position place_of(const Position &cells) const;
  BoxRegion region_of(const Position &low, const Position &high) const;

  Expression formula;
  std::vector<Axis> axes;
  double t;
  Check check;
  Encloser encloser;
};

inline Position lerp(const Position &from, const Position &to, double share) {
  return {from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1]),
          from[2] + share * (to[2] - from[2])};
}

inline Position moved(Position place, std::size_t axis, double distance) {
  place[axis] += distance;
  return place;
}

} // namespace holistic
