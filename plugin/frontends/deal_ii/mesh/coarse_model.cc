#include "compatibility/format.h"
#include "frontends/deal_ii/mesh/closure_record.h"
#include "frontends/deal_ii/mesh/coarse_vectors.h"
#include "frontends/deal_ii/mesh/model_checks.h"
#include "reduction/computed/local_memories.h"
#include "reduction/modal_space.h"

#include <holistic/coarse_model.h>

namespace holistic {

namespace {

/// `tried` becomes the length of run that it has been tried for.
std::unique_ptr<ReducedSystem> tried_system(const std::shared_ptr<const MeshModel> &model,
                                            const std::shared_ptr<const ComputedClosure> &closure,
                                            const ModelData &data, double &tried) {
  const unsigned int most_trials = data.most_trials;
  const Stimuli stimuli(*model, 0);
  const MemoryOptions options{.factors_coarse = closure->factors_coarse,
                              .holds_constants = model->field(0).needs_constants};
  const auto space = std::make_shared<ReducedSpace>(
      closure_space(*closure, local_memories(*closure, stimuli.all, options.tolerance),
                    *inverse_of(*closure->fine, model->factors_for(4), basis_tolerance), options));
  auto system = std::make_unique<ReducedSystem>(
      model, Reduction{.spaces = {space}, .is_direct = closure->factors_coarse});
  if (most_trials == 0)
    return system;
  std::optional<Trial> last = mend(system, most_trials - 1);
  if (!last)
    last = trial_of(*system, model->times.high, most_trials - 1);
  for (unsigned int round = most_trials;
       data.accuracy && last->worst > *data.accuracy && !last->failure && round < 3 * most_trials; ++round) {
    remember_errors(system, *last);
    last = trial_of(*system, model->times.high, round);
  }
  judge(*last, *model, model->times.high, data.accuracy,
        system->has_rest() ? "use smaller macroscale cells, or more parts_per_cell"
                           : "use smaller macroscale cells");
  tried = last->failure && data.accuracy ? 0 : model->times.width();
  model->calls->forget();
  return system;
}

} // namespace

struct CoarseModel::Implementation {
  Implementation(std::shared_ptr<const MeshClosure::Implementation> given, const ModelData &data)
      : closure(std::move(given)), dofs(closure->fine->unknowns.dofs),
        model(std::make_shared<MeshModel>(closure->fine, data, closure->duration)),
        system(tried_system(model, closure->computed, data, tried)),
        vectors(dynamic_cast<const ReducedSpace &>(system->space(0))), accuracy(data.accuracy),
        is_watched(data.most_trials > 0) {}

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
    model->calls->during([&] { work(vectors.read(state)); });
  }

  void advance(double from, double to, const SteppingOptions &options, std::span<double> amplitudes) {
    if (!loop || from < loop->times.low || to > loop->times.high + 1e-6 * loop->times.width())
      loop.emplace(*system, Interval{from, std::max(to, from + model->times.width())});
    loop->advance(from, to, options, amplitudes);
    const auto [start, end] = model->times;
    if (!is_watched || to - start <= 1.05 * tried)
      return;
    const double length = std::max(to - start, 2 * tried);
    is_watched = judge(trial_of(*system, start + length, 0), *model, start + length, accuracy,
                       fmt::format("it was made for one until {:g}, so set ModelData::end_time", end));
    tried = length;
  }

  std::shared_ptr<const MeshClosure::Implementation> closure;
  const ProgramDofs &dofs;
  std::shared_ptr<const MeshModel> model;
  /// The length of run that has been tried.
  double tried = 0;
  std::unique_ptr<ReducedSystem> system;
  CoarseVectors vectors;
  std::optional<ReducedLoop> loop;

  std::optional<double> accuracy;
  /// Whether a longer run is to be tried too.
  bool is_watched;
};

CoarseModel::CoarseModel(const MeshClosure &closure, const ModelData &data)
    : implementation(std::make_shared<Implementation>(closure.implementation, data)) {}

std::size_t CoarseModel::n_unknowns() const {
  return implementation->vectors.entries.size;
}

void CoarseModel::initialize_state(ResizableVector state) const {
  implementation->dofs.require_fit(true);
  implementation->vectors.write(implementation->system->initial_state(),
                                OutputVector(resize(state, implementation->vectors.entries)));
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
    std::ranges::copy(
        self.model->field_of(t, self.system->unknowns_of(0, amplitudes, self.system->wall_signals(t))),
        u.begin());
  });
}

void CoarseModel::project(InputVector u, OutputVector state) const {
  Implementation &self = *implementation;
  self.dofs.require_fit(true, {self.fine(u), self.coarse("the state", state)});
  std::vector<double> amplitudes(self.system->extent().size());
  self.system->project(0, self.model->mass_load(u), amplitudes);
  self.vectors.write(amplitudes, state);
}

void CoarseModel::advance(double from, double to, OutputVector state, std::optional<double> step) const {
  advance_with(from, to, state, {.step = step});
}

void CoarseModel::advance_with(double from, double to, OutputVector state, const TimeOptions &options) const {
  Implementation &self = *implementation;
  self.dofs.require_fit(false, {self.coarse("the state", state)});
  std::vector<double> amplitudes = self.vectors.read(state);
  self.model->calls->looking_ahead(
      [&] { self.advance(from, to, stepping_options(options, from, to), amplitudes); });
  self.vectors.write(amplitudes, state);
}

ErrorEstimate CoarseModel::estimate_error(double t, InputVector state) const {
  Implementation &self = *implementation;
  require_time_to_judge(self.model->times.low, t);
  ErrorEstimate estimate;
  self.dofs.require_fit(true, {self.coarse("the state", state)});
  self.model->calls->looking_ahead(
      [&] { estimate = residual_estimate(*self.system, *self.model, t, self.vectors.read(state)); });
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
    step = holistic::stable_step(*implementation->system, t, amplitudes);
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
    std::ranges::copy(self.closure->fine->unknowns.extended(self.system->unknowns_of(0, amplitudes)),
                      fine.begin());
  });
}

void CoarseModel::restrict_load(OutputVector coarse, InputVector fine) const {
  Implementation &self = *implementation;
  self.dofs.require_fit(false, {self.fine(fine), self.coarse("the coarse vector", coarse)});
  std::vector<double> load(self.system->extent().size());
  self.system->space(0).from_fine(self.closure->fine->unknowns.condensed(fine), load);
  self.vectors.write(load, coarse);
}

} // namespace holistic
