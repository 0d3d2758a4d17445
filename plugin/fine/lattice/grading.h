#pragma once

#include "problem/problem.h"

namespace holistic {

/// A lattice that follows the layers. Its cells have faces on the elements' faces, and on every plane where a
/// coefficient or some data switch. They are finest at those planes and at open walls, and widen away from
/// them. It is the same on every rank.
class Grading {
public:
  /// There is none for a problem with a raster, a slanted or curved switch, or data that are no formula.
  static std::optional<Grading> of(const Problem &problem);

  /// With about `fineness` times the usual cells along each axis, as their elements.
  std::vector<Axis> axes(const Position &fineness) const;

  /// Along an axis, the least distance between two planes.
  double thinnest(std::size_t axis) const { return lines[axis].thinnest; }

private:
  struct Line {
    Axis elements;
    double widest, growth, thinnest;
    /// The places that have fine cells, with the width of those.
    std::vector<std::pair<double, double>> fine{};
    /// Those that must be faces, with both ends.
    std::vector<double> breaks{};

    double width_at(double x) const;
    /// `owed` is the part of a cell that rounding has left over from the stretches before.
    void cut(double from, double to, double fineness, double &owed, std::vector<double> &faces) const;
  };

  std::vector<Line> lines;
};

} // namespace holistic
