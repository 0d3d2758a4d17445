#pragma once

#include "grid/box.h"

#include <holistic/options.h>

#include <mpi.h>

#include <memory>
#include <optional>
#include <vector>

namespace holistic {

inline constexpr std::array<const char *, max_dimension> axis_names{"x", "y", "z"};

/// An interval that is cut into elements. They are equal, but on a graded lattice.
struct Axis {
  double low = 0;
  double high = 1;
  std::int64_t n_elements = 1;
  bool periodic = true;
  /// The points that each element has. A grid of unknowns has one.
  int n_parts = 1;
  /// On a graded lattice, the ends of all elements.
  std::shared_ptr<const std::vector<double>> faces{};

  bool operator==(const Axis &) const = default;

  /// The mean width of an element, that of one, and the greatest between two places.
  double spacing() const { return (high - low) / static_cast<double>(n_elements); }
  double width(std::int64_t element) const { return faces ? graded_width(element) : spacing(); }
  double graded_width(std::int64_t element) const;
  double widest(double from, double to) const;

  /// From a place that is counted in elements from the low end to its coordinate, and back.
  double at(double place) const { return faces ? graded_at(place) : low + place * spacing(); }
  double graded_at(double place) const;
  double place_of(double x) const;

  /// In grid-value form, a bounded axis has one more for its high end.
  std::int64_t n_points(Form form) const {
    return n_elements * n_parts + (form == Form::grid_value && !periodic ? 1 : 0);
  }
  /// Of a grid point, or of a cell's centre.
  double position(std::int64_t point, Form form) const {
    return at((static_cast<double>(point) + (form == Form::finite_volume ? 0.5 : 0)) / n_parts);
  }
  /// The grid point at a place, but for rounding.
  std::optional<std::int64_t> point_at(double x) const;
};

/// The elements of a box with these axes.
Box elements_of(const std::vector<Axis> &axes);

/// Part `part` of `n_parts` consecutive runs that share out `n_points` evenly.
Window even_share(std::int64_t n_points, int part, int n_parts);

/// The points of a box with one to three axes, and which of them this rank owns. A point is a grid point, or
/// in finite-volume form a cell. Each has one owner, and a rank may own none.
struct Grid {
  /// Cuts the axes into as many boxes as there are ranks, with as little work and halo in each as can be.
  Grid(std::vector<Axis> axes, Form form, MPI_Comm communicator);
  Grid(std::vector<Axis> axes, Form form, MPI_Comm communicator, const Box &owned);

  std::vector<Axis> axes;
  Form form;
  MPI_Comm communicator;
  Box owned;
  /// Of its subdivisions.
  Form form_of_parts = Form::grid_value;

  std::size_t dimension() const { return axes.size(); }
  /// Every point.
  Box all() const;
  double position(std::size_t axis, std::int64_t point) const { return axes[axis].position(point, form); }
  /// `box` with `by` more points to each side, along each axis that the grid has.
  Box widened(Box box, int by) const;
  /// With `n_parts` points or cells along each axis of an element. Ranks keep their elements.
  Grid subdivided(int n_parts) const;
};

} // namespace holistic
