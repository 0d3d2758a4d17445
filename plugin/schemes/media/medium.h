#pragma once

#include "schemes/computed/space.h"
#include "schemes/media/field_loads.h"

namespace holistic {

/// A problem on its fine lattice. It never changes.
struct Medium {
  /// Collective; throws InputError on every rank. Layers that are finer than the cells have two bounds on
  /// their conduction. A run takes the lower, and its check the upper, so that the two cannot agree in
  /// ignorance.
  Medium(BoxProblem problem, const Phases &refinement, bool is_upper_bound = false);

  struct Field {
    /// The growth that K does not hold has joined its reaction.
    MediumEquation equation;
    FieldLattice matrices;
    FieldLoads loads;
  };

  BoxProblem problem;
  std::shared_ptr<const Lattice> lattice;
  std::vector<Field> fields;
};

/// A field's averages over the material in equal parts of the elements, in the order of Lattice::parts(). A
/// part that is all hole shows the initial field. Methods are collective.
class PartAverages {
public:
  /// The space must outlive it.
  PartAverages(const Medium &medium, std::size_t field, const Space &space, const Phases &counts);

  void read(std::span<const double> amplitudes, std::span<double> averages) const;
  /// Adds the load of a source that is constant in each part. It overwrites the source.
  void add_load(std::span<double> source, std::span<double> load) const;

  /// Of the material in each part, and its mean capacity there.
  std::vector<double> volumes, capacities;

private:
  std::vector<double> base;
  std::unique_ptr<Sampler> sampler;
};

/// Likewise of a field on the lattice, which is given less its offset. Collective.
std::vector<double> lattice_averages(const Medium &medium, std::size_t field, std::span<const double> values,
                                     const Phases &counts);

} // namespace holistic
