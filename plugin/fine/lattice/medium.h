#pragma once

#include "fine/lattice/field_loads.h"
#include "fine/lattice/resolution.h"

namespace holistic {

/// A problem on its fine lattice.
struct Medium final : FineModel {
  /// Collective; throws InputError on every rank. Layers that are finer than the cells have two bounds on
  /// their conduction. A run takes the lower, and its check the upper, so that the two cannot agree in
  /// ignorance.
  Medium(Problem problem, MediumOptions options, bool is_upper_bound = false);

  /// Replaces an initial field. It is for the maker of the medium, before anything else holds that.
  void start_from(std::size_t field, std::span<const double> unknowns);

  std::size_t n_fields() const override { return fields.size(); }
  const FieldModel &field(std::size_t which) const override { return fields[which].loads; }
  std::vector<std::unique_ptr<PointTerms>> terms_on(const Amplitudes &amplitudes,
                                                    bool is_exact) const override;
  std::vector<Variation> variations(Interval /*times*/) const override { return problem.variations(); }
  std::vector<double> weighted(std::size_t which, std::span<const double> values) const override;
  bool factors_for(std::size_t n_solves) const override;
  std::unique_ptr<Inverse> inverse(std::size_t which, std::size_t n_solves, double tolerance) const override;
  std::string describe_cell(int cell) const override;

  /// Whether it has no point terms.
  bool is_linear() const;

  struct Field {
    /// The growth that K does not hold has joined its reaction.
    MediumEquation equation;
    FieldLattice matrices;
    FieldLoads loads;
  };

  Problem problem;
  MediumOptions options;
  Resolution resolution;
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

/// The unknowns that it takes to cut a grid in two, for a stencil of this reach.
double cut_through(const std::vector<Axis> &axes, int reach);

/// As PartAverages, of a field on the lattice, which is given less its offset. Collective.
std::vector<double> lattice_averages(const Medium &medium, std::size_t field, std::span<const double> values,
                                     const Phases &counts);

} // namespace holistic
