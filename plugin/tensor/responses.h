#pragma once

#include "tensor/point_formulas.h"
#include "tensor/subgrid_diffusion.h"

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The subgrid field that rough profiles make in one field, with K as in SubgridDiffusion:
///
///     w = K(t) u₀ + ∫ K(s) φ(t − s) ds.
///
/// It is computed for a frame, tile by tile, and only near the places where the data are rough.
class Responses {
public:
  /// The rates at which advection and reactions undo what diffusion at rest would make of subgrid structure.
  struct Drift {
    /// The largest speed over H.
    double crossing = 0;
    double reaction = 0;
    /// How far the diffusivity departs from that at rest, as a share of it.
    double diffusivity = 0;
  };

  /// `start` sets a block to the initial grid values. The grid must outlive this.
  Responses(SubgridDiffusion kernel, const TensorGrid &grid, const Data &load, const Data &initial,
            std::function<void(Block &)> start, double end_time);

  bool empty() const { return forced.empty() && started.empty(); }
  const SubgridDiffusion &diffusion() const { return kernel; }

  /// Has the slip computed along a wall too.
  void start_with_jump(const Wall &wall);

  /// Adds w to a block on a tile. A value does not depend on the tile.
  void add(double t, const Drift &drift, const SamplePoints &points, Block &to);
  /// The share of w that may be wrong in the same way on finer and coarser grids. `nonlinear` is what counts
  /// for a part that the nonlinear terms are not given.
  double doubt(const Drift &drift, double nonlinear) const;

  /// Chooses the forcing whose w the nonlinear terms are given: what is rough in much of the box, and makes a
  /// w that is not small beside a field of this range. Collective.
  void choose_feedback(double range, double end_time);
  /// The roughness of that, if there is any.
  std::optional<Roughness> fed_back() const;
  /// A derivative of that part of w, as it would be if the forcing changed slowly. This must outlive the
  /// inputs.
  Formula settled(const Orders &orders, Inputs &inputs);

private:
  struct Rough {
    Data::Product product;
    Roughness radians;
    std::vector<double> lags{};
    bool is_widespread = false;
    bool feeds_back = false;
    /// Of a steady profile: whether it is rough near each patch, and K times it at each lag on each tile.
    std::map<Box, bool> patches{};
    std::map<Box, std::vector<Block>> at_grid_points{};
  };

  /// Calls `compute` for a zero block round the parts of `to` that are near rough data, and adds those parts.
  void where_rough(std::span<Rough> data, double t, Block &to,
                   const std::function<void(Block &)> &compute) const;
  bool is_rough_near(Rough &rough, const Box &patch, double t) const;
  /// Of K at each lag, in the integral over some lags with this signal.
  std::vector<double> weights(const Rough &rough, Interval ages, const Drift &drift,
                              const std::function<double(double)> &signal) const;
  /// The lags before time t, cut where the data switch.
  std::vector<Interval> smooth_ages(const Rough &rough, double t) const;
  double fade(double lag, const Drift &drift) const;
  void add_forced(Rough &rough, double t, Interval ages, const Drift &drift, const SamplePoints &points,
                  Block &to) const;
  void add_slip(double t, const Drift &drift, const SamplePoints &points, Block &to) const;
  Block steady_response(const Rough &rough, double t, const Orders &orders, const SamplePoints &points,
                        const Box &elements) const;

  SubgridDiffusion kernel;
  const TensorGrid &grid;
  std::vector<Rough> forced;
  /// The rough parts of the initial field.
  std::vector<Rough> started;
  Data initial;
  std::function<void(Block &)> start;
  std::map<Orders, Formula> inputs_made;
};

} // namespace holistic
