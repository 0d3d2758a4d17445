#pragma once

#include "deal_ii/mesh/fine_system.h"
#include "deal_ii/program_calls.h"
#include "schemes/computed/closure_space.h"

#include <holistic/model_data.h>

namespace holistic {

/// A program's ModelData on the unknowns x of its fine system:
///
///     M x′ = −K x + steady_load + Σ (g load + g′ load_of_change) + Σ w N(x, t).
struct FineData {
  /// Collective; throws InputError on every rank.
  FineData(std::shared_ptr<const FineSystem> fine, const ModelData &given, double closure_duration);

  /// A load or a boundary value that changes in time.
  struct Drive {
    std::string name;
    ModelData::Signal signal;
    /// As SignalSurvey finds them over the duration.
    double mean, rate;
    std::vector<double> load;
    /// These two are only for a boundary value, which is in the program's numbering.
    std::optional<std::vector<double>> load_of_change{}, values{};
  };
  struct Reaction {
    ModelData::Reaction rate;
    std::vector<double> weights;
    /// Whether it is M N(u), of which the weights are the lumped form.
    bool is_uniform = false;
  };

  /// The closure with memories for these data. Collective.
  std::shared_ptr<const Space> space_on(std::shared_ptr<const ComputedClosure> closure) const;
  /// CᵀM (u − d), for the boundary values d that never change. Collective.
  std::vector<double> mass_load(std::span<const double> field) const;
  /// Of a reaction, evaluated at every DoF of a field. Collective.
  std::vector<double> load_of(const Reaction &reaction, double t, std::vector<double> field) const;

  std::shared_ptr<const FineSystem> fine;
  /// The signals and the reactions go through it.
  std::shared_ptr<ProgramCalls> calls;
  double start, duration;
  /// The memories follow changes up to this rate, or faster ones of a signal.
  double least_rate;
  std::size_t parts_per_cell, most_trials;
  /// These two are in the program's numbering.
  std::vector<double> initial, steady_values;
  std::vector<double> steady_load;
  std::vector<Drive> drives;
  std::vector<Reaction> reactions;

private:
  void require_fit(const ModelData &given) const;
  Drive drive_of(std::string name, const ModelData::Signal &signal, std::vector<double> load) const;
  std::vector<double> owned_values(const std::map<std::uint64_t, double> &given) const;
  std::vector<double> load_of_values(std::span<const double> values, bool is_in_loads) const;
};

} // namespace holistic
