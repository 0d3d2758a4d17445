#pragma once

#include <holistic/error_estimate.h>
#include <holistic/mesh_closure.h>
#include <holistic/model_data.h>
#include <holistic/time_options.h>

namespace holistic {

/// A program's system on the slow manifold of a MeshClosure:
///
///     u = P U + ℓ(t),      (PᵀMP) U′ = −(PᵀKP) U + F(t, U).
///
/// The columns of P are the closure's basis, and then *memories*: responses to the ModelData that the basis
/// lacks. They meet the homogeneous constraints, and ℓ carries the boundary values. A *state* U has an entry
/// for each column. It is no average, and means nothing to another model.
///
/// A method that takes a vector is collective. It touches only the locally owned entries, and throws
/// InputError on every rank if a size is wrong or the mesh has changed. Copies share their work space, and
/// only one thread may use them at a time.
class CoarseModel {
public:
  /// Finds the memories, which takes a few fine solves for each load, and tries the model; see
  /// ModelData::most_trials. Throws AccuracyError on every rank if that is not within ModelData::accuracy.
  /// Collective.
  CoarseModel(const MeshClosure &closure, const ModelData &data);

  /// The entries of a state, on all ranks.
  std::size_t n_unknowns() const;

  /// Gives `state` its size, and sets it to the state at the start.
  void initialize_state(ResizableVector state) const;
  /// Gives a vector the size of a state, and zeros.
  void initialize_coarse_vector(ResizableVector vector) const;
  /// Gives a vector the size of the program's solution, and zeros.
  void initialize_dof_vector(ResizableVector vector) const;

  /// Sets `u` to the fine solution at time t, with its constrained entries.
  void reconstruct(double t, InputVector state, OutputVector u) const;
  /// Sets `state` to the one that is nearest to `u`. There are memories only for the model's own initial
  /// field, so another that varies within the cells needs a new model.
  void project(InputVector u, OutputVector state) const;

  /// Integrates `state` from time `from` to `to`. The steps are automatic, unless `step` is given. With no
  /// reaction and a symmetric K they are exact for signals that are parabolas in each, and otherwise error
  /// control chooses them. A call takes up the steps and factorisations of the last. Throws RunError on every
  /// rank, with the cause, if the solution blows up.
  void advance(double from, double to, OutputVector state, std::optional<double> step = std::nullopt) const;
  /// Likewise by a method of your choice, such as `{.method = "implicit"}`.
  void advance_with(double from, double to, OutputVector state, const TimeOptions &options) const;

  /// How wrong the fine solution of `state` is at time t, however it was stepped from the start. That is
  /// against the program's own system, solved exactly in time, and says nothing of the mesh's error. It takes
  /// 14 rough fine solves, or up to 400 in a strong flow.
  ErrorEstimate estimate_error(double t, InputVector state) const;

  /// Sets `rate` to U′, for an explicit stepper of your own.
  void evaluate(double t, InputVector state, OutputVector rate) const;
  /// A step with which classical Runge–Kutta is stable near this state.
  double stable_step(double t, InputVector state) const;

  /// Resizes `matrix`, and sets it to `mass_weight` PᵀMP + `stiffness_weight` PᵀKP. So (1, 0) gives the
  /// coarse mass matrix, and (0, 1) the coarse stiffness matrix. Collective.
  void assemble_matrix(dealii::TrilinosWrappers::SparseMatrix &matrix, double mass_weight,
                       double stiffness_weight) const;
  /// Sets `load` to F(t, U), which holds the loads, the boundary values and the reactions.
  void assemble_load(double t, InputVector state, OutputVector load) const;

  /// Sets `fine` to P `coarse`; see also prolongation_operator().
  void prolongate(OutputVector fine, InputVector coarse) const;
  /// Sets `coarse` to Pᵀ `fine`, for a right side; see also restriction_operator().
  void restrict_load(OutputVector coarse, InputVector fine) const;

  /// The library's record of a model.
  struct Implementation;

private:
  std::shared_ptr<Implementation> implementation;
};

} // namespace holistic
