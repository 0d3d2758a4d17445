#pragma once

#include "fine/lattice/cell_samples.h"
#include "formulas/formula.h"
#include "problem/problem.h"

namespace holistic {

/// The fine field that a scheme's state stands for, on small cells and on their faces in the walls. A
/// *symbol* is a field or one of its first derivatives.
///
/// A *reader* is made once, and then gives this rank's share of a number, or its values, for the latest state
/// that was looked at. Every method and reader is collective, and a reader must not outlive the view.
class FieldView {
public:
  using Reader = std::function<double()>;
  using ListReader = std::function<void(std::span<double>)>;

  virtual ~FieldView() = default;

  /// The state must last until it has been read.
  virtual void look(double t, std::span<const double> u) = 0;

  /// This rank's, and the share of each that is no hole. That is empty if there are none.
  virtual const CellList &cells() const = 0;
  virtual std::span<const double> material(std::size_t /*field*/) const { return {}; }
  /// Whether they are a raster's, and so are the problem itself.
  virtual bool has_given_cells() const { return false; }
  /// Those beside a wall, and their places among all.
  virtual CellList beside(const Wall &wall, std::vector<int> &places) const = 0;

  /// Throws InputError on every rank if the place is in a hole.
  virtual Reader at_point(const Symbol &symbol, const Position &place) = 0;
  /// With a weight for each cell.
  virtual Reader weighted_sum(const Symbol &symbol, std::span<const double> weights) = 0;
  /// A place may come more than once.
  virtual ListReader in_cells(const Symbol &symbol, std::vector<int> places) = 0;
  /// On the faces of all the cells beside it.
  virtual ListReader on_wall(const Symbol &symbol, const Wall &wall) = 0;
  /// The scheme's own flow of the wall's field. It is empty if that is to be found from the equation.
  virtual Reader flow(const Wall & /*wall*/, bool /*is_gross*/) { return {}; }
};

} // namespace holistic
