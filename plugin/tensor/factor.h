#pragma once

#include "grid/block.h"

#include <complex>
#include <functional>
#include <vector>

namespace holistic {

/// A band matrix along one axis, from some points of each element to others. Its rows repeat from element to
/// element, except near walls.
class Factor {
public:
  /// A weight of the point `phase` in the element at `distance` from the row's own.
  struct Tap {
    int distance;
    std::size_t phase;
    double weight;

    std::ptrdiff_t offset_in(const Block &block, std::size_t axis) const {
      return distance * block.element_stride(axis) +
             static_cast<std::ptrdiff_t>(phase) * block.phase_stride(axis);
    }
  };
  using Row = std::vector<Tap>;

  /// Rows are made on a bounded *model axis*, whose middle stands for every element far from a wall.
  static int n_model_elements(const Axis &axis);

  /// `row` is given an element of the model axis, from 0 to the number of them, and a point in it. Weights
  /// below `negligible` times the row's largest are dropped.
  Factor(const Axis &axis, std::size_t n_phases,
         const std::function<Row(int element, std::size_t phase)> &row, double negligible = 1e-14);

  std::size_t n_phases() const { return phases; }
  const Row &row(std::int64_t element, std::size_t phase = 0) const;
  const Row &interior_row(std::size_t phase = 0) const { return rows[n_low * phases + phase]; }
  bool is_interior(Window elements) const { return overlap(elements, interior) == elements; }

  /// Far from any wall, the factor by which the first row multiplies a wave that turns by so many radians in
  /// an element, given at these fractions of each.
  std::complex<double> symbol(double radians, const std::vector<double> &fractions = {0.}) const;

  /// The elements that these elements' rows read.
  Window needs(Window elements) const;

  /// On the elements `where`, sets `out` to `scale` times the product with `in`, or adds that to it.
  void apply(std::size_t axis, const Block &in, Block &out, const Box &where, double scale = 1,
             bool adds = false) const;

private:
  /// Calls `visit` with each run of elements that have the same rows, and the number of those.
  template <typename Visit>
  void for_each_run(Window elements, const Visit &visit) const;

  std::size_t phases;
  /// The rows of the elements near the low wall, of the interior, and of those near the high wall.
  std::vector<Row> rows;
  std::size_t n_low = 0;
  /// The elements that have the interior's rows.
  Window interior;
  /// For each kind of element, the distances that its rows read.
  std::vector<Window> reaches;
};

/// A factor for each axis, where null is the identity.
struct TensorProduct {
  std::array<const Factor *, max_dimension> factors{};

  Box needs(Box elements) const;

  /// As Factor::apply(), one axis after another.
  void apply(const Block &in, Block &out, const Box &where, double scale = 1, bool adds = false) const;
};

} // namespace holistic
