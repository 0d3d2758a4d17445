#pragma once

#include "deal_ii/mesh/fine_data.h"
#include "schemes/coefficients.h"

namespace holistic {

/// Bᵀ w N(u), with N evaluated on the averages of u over compact parts of each macroscale cell. With B summed
/// over those beforehand, it never touches the fine mesh. Every method is collective.
class CoarseReaction {
public:
  /// The reaction and the space must outlive it.
  CoarseReaction(const FineData::Reaction &reaction, const FineData &data, const Space &space);

  void add_load(double t, std::span<const double> amplitudes, std::span<double> load);
  /// Adds its rates to the bounds, and returns the range of the field.
  Interval widen(double t, std::span<const double> amplitudes, CoefficientBounds &bounds);
  /// The least value at which it is not finite, if there is any.
  std::optional<double> undefined_at(double t, std::span<const double> amplitudes);

private:
  double largest_eigenvalue(const Space &space, const MeshCells &cells);

  const ModelData::Reaction &rate;
  MPI_Comm communicator;
  /// Of w in each part, or of |w| where its signs cancel.
  std::vector<double> sums;
  /// Both weigh by w over those sums, but that an average takes |w| there. The second is null if they agree.
  std::unique_ptr<Sampler> averages, sources;
  /// The fastest rate that a slope of 1 gives. It is 1 for w = M 1.
  double strength = 0;
  std::vector<double> values;
};

/// N, with N′ and N″ by differences. Those are zero where they are not finite, as for √u at 0.
std::array<double, 3> slopes_of(const ModelData::Reaction &rate, double u, double t, Interval range);

} // namespace holistic
