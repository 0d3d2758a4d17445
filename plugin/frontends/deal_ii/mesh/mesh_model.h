#pragma once

#include "fine/model.h"
#include "frontends/deal_ii/mesh/fine_system.h"
#include "frontends/deal_ii/program_calls.h"

#include <holistic/model_data.h>

namespace holistic {

/// A program's matrices and its ModelData, on the unknowns x that its constraints leave free.
class MeshModel final : public FineModel {
public:
  /// Collective; throws InputError on every rank.
  MeshModel(std::shared_ptr<const FineSystem> fine, const ModelData &given, double closure_duration);

  std::size_t n_fields() const override { return 1; }
  const FieldModel &field(std::size_t /*which*/) const override { return data; }
  std::vector<std::unique_ptr<PointTerms>> terms_on(const Amplitudes &amplitudes,
                                                    bool is_exact) const override;
  std::vector<Variation> variations(Interval stretch) const override;
  std::vector<Variation> variations_of_terms(Interval stretch, Interval values) const override;
  std::vector<double> initial_load(std::size_t /*which*/) const override { return mass_load(initial); }
  std::vector<double> weighted(std::size_t which, std::span<const double> values) const override;
  Interval range_of(std::size_t which, double t, std::span<const double> unknowns) const override;
  bool factors_for(std::size_t n_solves) const override { return fine->factors_for(n_solves); }
  std::string describe_cell(int cell) const override { return fine->unknowns.cells->describe(cell); }

  struct Reaction {
    ModelData::Reaction rate;
    std::vector<double> weights;
    /// Whether it is M N(u), of which the weights are the lumped form.
    bool is_uniform = false;
  };

  /// The field in the program's numbering, with its boundary values.
  std::vector<double> field_of(double t, std::span<const double> unknowns) const;

  /// CᵀM (u − d), for the boundary values d that never change.
  std::vector<double> mass_load(std::span<const double> field) const;

  /// Of a reaction, evaluated at every DoF of a field.
  std::vector<double> load_of(const Reaction &reaction, double t, std::vector<double> field) const;

  const std::shared_ptr<const FineSystem> fine;
  /// The signals and the reactions go through it.
  const std::shared_ptr<ProgramCalls> calls;
  const std::size_t parts_per_cell;

private:
  void require_fit(const ModelData &given) const;
  void add_load(std::string name, const ModelData::Signal &given, std::vector<double> values);
  std::vector<double> owned_values(const std::map<std::uint64_t, double> &given) const;
  std::vector<double> load_of_values(std::span<const double> values, bool is_in_loads) const;
  std::size_t n_samples_over(Interval stretch) const;

  FieldModel data;
  std::vector<Reaction> reactions;
  /// These are in the program's numbering. The last has an entry for each load with a c.
  std::vector<double> initial, steady_values;
  std::vector<std::vector<double>> changing_values;
};

} // namespace holistic
