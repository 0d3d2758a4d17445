#include "deal_ii/mesh/closure_record.h"
#include "deal_ii/mesh/coarse_loop.h"
#include "deal_ii/mesh/coarse_vectors.h"
#include "deal_ii/mesh/residual_estimate.h"
#include "deal_ii/mesh/trial_runs.h"
#include "deal_ii/time_loop.h"
#include "stepping/explicit_steppers.h"

#include <holistic/coarse_model.h>

namespace holistic {

struct CoarseModel::Implementation {
  Implementation(std::shared_ptr<const MeshClosure::Implementation> given, const ModelData &given_data)
      : closure(std::move(given)), dofs(closure->fine->unknowns.dofs),
        data(closure->fine, given_data, closure->duration), system(tried_system(data, closure->computed)),
        vectors(*closure->computed, system->space()) {}

  ProgramDofs::Argument coarse(const char *name, std::span<const double> vector) const {
    return {name, vector.size(), vectors.entries.owned.size()};
  }
  ProgramDofs::Argument fine(std::span<const double> vector) const {
    return {"the fine vector", vector.size(), dofs.owned.size()};
  }

  /// Checks the mesh and the vectors, and calls `work` with the state's amplitudes.
  template <typename Work>
  void with_state(std::span<const double> state, std::initializer_list<ProgramDofs::Argument> others,
                  bool is_thorough, const Work &work) {
    dofs.require_fit(is_thorough, {coarse("the state", state)});
    if (others.size() > 0)
      dofs.require_fit(false, others);
    data.calls->during([&] { work(vectors.read(state)); });
  }

  void advance(double from, double to, const SteppingOptions &options, std::span<double> amplitudes) {
    if (!loop || from < loop->times.low || to > loop->times.high + 1e-6 * loop->times.width())
      loop.emplace(*system, Interval{from, std::max(to, from + data.duration)});
    loop->advance(from, to, options, amplitudes);
    if (to - data.start > 1.05 * tried && data.most_trials > 0 && !has_warned)
      has_warned = warns_of_longer_run(*system, data.start + (tried = std::max(to - data.start, 2 * tried)));
  }

  std::shared_ptr<const MeshClosure::Implementation> closure;
  const ProgramDofs &dofs;
  FineData data;
  std::unique_ptr<CoarseSystem> system;
  CoarseVectors vectors;
  std::optional<CoarseLoop> loop;
  /// The length of run that has been tried.
  double tried = data.duration;
  bool has_warned = false;
};

CoarseModel::CoarseModel(const MeshClosure &closure, const ModelData &data)
    : implementation(std::make_shared<Implementation>(closure.implementation, data)) {}

std::size_t CoarseModel::n_unknowns() const {
  return implementation->vectors.entries.size;
}

void CoarseModel::initialize_state(ResizableVector state) const {
  project(implementation->data.initial, resize(state, implementation->vectors.entries));
}

void CoarseModel::initialize_coarse_vector(ResizableVector vector) const {
  resize(vector, implementation->vectors.entries);
}

void CoarseModel::initialize_dof_vector(ResizableVector vector) const {
  implementation->dofs.require_fit(false);
  resize(vector, implementation->dofs);
}

void CoarseModel::reconstruct(double t, InputVector state, OutputVector u) const {
  Implementation &self = *implementation;
  self.with_state(state, {self.fine(u)}, true, [&](const std::vector<double> &amplitudes) {
    std::ranges::copy(self.system->field_of(t, amplitudes), u.begin());
  });
}

void CoarseModel::project(InputVector u, OutputVector state) const {
  Implementation &self = *implementation;
  self.dofs.require_fit(true, {self.fine(u), self.coarse("the state", state)});
  self.vectors.write(self.system->projected(u), state);
}

void CoarseModel::advance(double from, double to, OutputVector state, std::optional<double> step) const {
  advance_with(from, to, state, {.step = step});
}

void CoarseModel::advance_with(double from, double to, OutputVector state, const TimeOptions &options) const {
  Implementation &self = *implementation;
  self.dofs.require_fit(false, {self.coarse("the state", state)});
  std::vector<double> amplitudes = self.vectors.read(state);
  self.data.calls->looking_ahead(
      [&] { self.advance(from, to, stepping_options(options, from, to), amplitudes); });
  self.vectors.write(amplitudes, state);
}

ErrorEstimate CoarseModel::estimate_error(double t, InputVector state) const {
  Implementation &self = *implementation;
  require_time_to_judge(self.data.start, t);
  ErrorEstimate estimate;
  self.dofs.require_fit(true, {self.coarse("the state", state)});
  self.data.calls->looking_ahead(
      [&] { estimate = residual_estimate(*self.system, t, self.vectors.read(state)); });
  return estimate;
}

void CoarseModel::evaluate(double t, InputVector state, OutputVector rate) const {
  Implementation &self = *implementation;
  self.with_state(state, {self.coarse("the rate", rate)}, false, [&](const std::vector<double> &amplitudes) {
    std::vector<double> changes(amplitudes.size());
    self.system->evaluate(t, amplitudes, changes);
    self.vectors.write(changes, rate);
  });
}

double CoarseModel::stable_step(double t, InputVector state) const {
  double step = 0;
  implementation->with_state(state, {}, false, [&](const std::vector<double> &amplitudes) {
    step = step_safety_factor * rk4_stability_limit(implementation->system->spectral_bounds(t, amplitudes));
  });
  return step;
}

void CoarseModel::assemble_matrix(dealii::TrilinosWrappers::SparseMatrix &matrix, double mass_weight,
                                  double stiffness_weight) const {
  const CoarseVectors &vectors = implementation->vectors;
  assemble(matrix, vectors.entries, vectors.rows_of(mass_weight, stiffness_weight));
}

void CoarseModel::assemble_load(double t, InputVector state, OutputVector load) const {
  Implementation &self = *implementation;
  self.with_state(state, {self.coarse("the load", load)}, false, [&](const std::vector<double> &amplitudes) {
    self.vectors.write(self.system->loads_at(t, amplitudes), load);
  });
}

void CoarseModel::prolongate(OutputVector fine, InputVector coarse) const {
  Implementation &self = *implementation;
  self.with_state(coarse, {self.fine(fine)}, false, [&](const std::vector<double> &amplitudes) {
    const std::vector<double> no_signals(self.data.drives.size());
    std::ranges::copy(self.closure->fine->unknowns.extended(self.system->unknowns_of(amplitudes, no_signals)),
                      fine.begin());
  });
}

void CoarseModel::restrict_load(OutputVector coarse, InputVector fine) const {
  Implementation &self = *implementation;
  self.dofs.require_fit(false, {self.fine(fine), self.coarse("the coarse vector", coarse)});
  self.vectors.write(self.system->restricted(self.closure->fine->unknowns.condensed(fine)), coarse);
}

} // namespace holistic
