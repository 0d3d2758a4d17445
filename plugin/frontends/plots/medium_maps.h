#pragma once

// The medium is drawn from the parameters that a run records, so no run has to write it.

#include "fine/lattice/medium_equation.h"
#include "frontends/plots/chart.h"
#include "grid/grid.h"

namespace holistic {

class RecordedMedium {
public:
  RecordedMedium() = default;
  /// It has no equations unless the run was on a medium. Throws InputError if its rasters can no longer be
  /// read.
  explicit RecordedMedium(const std::filesystem::path &directory);

  /// A coefficient on the plane across an axis through a place. A rectangle and a line lie across z. A layer
  /// that is thinner than a pixel is widened until it shows.
  ColourMap map_of(const Formula &coefficient, std::size_t normal, const Position &through) const;

  /// Makes a field's values NaN in its holes: of a map on such a plane, which gets the medium's own pixels,
  /// or of some rows along a line.
  void blank_holes(const std::string &field, std::size_t normal, const Position &through,
                   ColourMap &map) const;
  void blank_holes(const std::string &field, std::span<const double> x,
                   std::span<std::vector<double>> rows) const;

  std::vector<std::string> fields;
  std::vector<MediumEquation> equations;
  std::vector<Axis> axes;

private:
  /// It is zero in the field's holes.
  Formula conduction_of(const std::string &field) const;
};

} // namespace holistic
