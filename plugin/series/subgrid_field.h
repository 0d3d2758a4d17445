#pragma once

#include "grid/halo.h"
#include "series/closure_function.h"
#include "series/initial_projection.h"

namespace holistic {

/// Evaluates the field v of the slow manifold. Its memories are computed only at the times that are asked
/// for.
class SubgridField {
public:
  /// Collective. `blend` may be null.
  SubgridField(const Model &model, const Layout &layout, Blend *blend);
  ~SubgridField();

  /// The points on which restart() needs the remainder.
  Window remainder_window() const { return layout.owned.widened(model.width() + 1); }
  /// Starts the memories afresh. The factory is null without forcing, and must outlive its use here.
  void restart(const DriveFactory *factory, Start start);

  /// As Scheme::report() and Scheme::reconstruct().
  void report(double t, std::span<const double> u, std::span<double> field);
  void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                   std::span<double> values);

  /// Saves or restores the memories. Collective.
  void archive(Archive &archive);

private:
  struct View;
  /// Some owned points, the state from the first on, and for one more element the view's outputs and the
  /// share of the series in the blend.
  using Visitor = std::function<void(Window, const double *u, const Fields &outputs, const double *shares)>;

  /// Each is made when it is first needed.
  View &centre_view();
  View &shape_view();
  void evaluate_view(View &view, double t, std::span<const double> u, const Visitor &visit);

  const Model &model;
  const Layout &layout;
  Blend *blend;
  int radius;
  Halo halo;
  /// Every shape that the field has.
  std::vector<Shape> shapes;
  const DriveFactory *factory = nullptr;
  Start start;
  std::unique_ptr<View> centre;
  std::unique_ptr<View> by_shape;
};

} // namespace holistic
