#include "frontends/deal_ii/box/box_jacobian.h"
#include "frontends/deal_ii/box/box_snapshot.h"
#include "frontends/deal_ii/linear_algebra.h"
#include "frontends/deal_ii/points.h"

#include <deal.II/base/function.h>

namespace holistic {

namespace {

template <int dim>
class SubgridFunction final : public dealii::Function<dim> {
public:
  SubgridFunction(BoxSnapshot snapshot, std::size_t n_fields, double t)
      : dealii::Function<dim>(static_cast<unsigned int>(n_fields), t), snapshot(std::move(snapshot)) {}

  double value(const dealii::Point<dim> &point, unsigned int component) const override {
    return snapshot.at(position_of(point), component);
  }

  dealii::Tensor<1, dim> gradient(const dealii::Point<dim> &point, unsigned int component) const override {
    dealii::Tensor<1, dim> slopes;
    for (unsigned int axis = 0; axis < dim; ++axis)
      slopes[axis] = snapshot.at(position_of(point), component, along(axis));
    return slopes;
  }

private:
  BoxSnapshot snapshot;
};

/// Calls `work` with a state's scheme, the time since its start, and the state in the scheme's order.
template <typename Work>
void with_state(BoxOperatorRecord &record, double t, std::span<const double> u, const Work &work) {
  const std::shared_ptr<BoxRun> run = record.run_of(t, u, false);
  record.calls.during([&] { work(*run->discretisation()->scheme, t - run->start, record.vectors.read(u)); });
}

} // namespace

template <int dim>
BoxOperator<dim>::BoxOperator(const dealii::DoFHandler<dim, dim> &dof_handler, const BoxEquation &equation,
                              const BoxOptions &options)
    : record(std::make_shared<BoxOperatorRecord>(BoxMesh::of(dof_handler), equation, options)) {}

template <int dim>
void BoxOperator<dim>::initialize_dof_vector(ResizableVector vector) const {
  record->mesh.dofs.require_fit(true);
  resize(vector, record->mesh.dofs);
}

template <int dim>
void BoxOperator<dim>::project(const Datum &field, OutputVector u, double t) const {
  record->project(field, t, u);
}

template <int dim>
void BoxOperator<dim>::project(const Datum &field, OutputVector u) const {
  record->project(field, std::nullopt, u);
}

template <int dim>
void BoxOperator<dim>::evaluate(double t, InputVector u, OutputVector dudt) const {
  record->require_fit(false, dudt);
  with_state(*record, t, u, [&](Scheme &scheme, double elapsed, const std::vector<double> &state) {
    std::vector<double> rate(state.size());
    scheme.evaluate(elapsed, state, rate);
    record->vectors.write(rate, dudt);
  });
}

template <int dim>
double BoxOperator<dim>::stable_step(double t, InputVector u) const {
  double step = 0;
  with_state(*record, t, u, [&](Scheme &scheme, double elapsed, const std::vector<double> &state) {
    step = holistic::stable_step(scheme, elapsed, state);
  });
  return step;
}

template <int dim>
double BoxOperator<dim>::cell_reynolds_number(double t, InputVector u) const {
  double number = 0;
  with_state(*record, t, u, [&](Scheme &scheme, double elapsed, const std::vector<double> &state) {
    number = scheme.diagnose(elapsed, state).cell_reynolds;
  });
  return number;
}

template <int dim>
Jacobian BoxOperator<dim>::jacobian(double t, InputVector u) const {
  return box_jacobian(record, t, u);
}

template <int dim>
void BoxOperator<dim>::advance(double from, double to, OutputVector u, std::optional<double> step) const {
  advance_with(from, to, u, {.step = step});
}

template <int dim>
void BoxOperator<dim>::advance_with(double from, double to, OutputVector u,
                                    const TimeOptions &options) const {
  const SteppingOptions stepping = stepping_options(options, from, to);
  const std::shared_ptr<BoxRun> run = record->run_of(to, u, false);
  std::vector<double> state = record->vectors.read_state(u);
  record->calls.looking_ahead([&] { run->advance(from, to, stepping, state); });
  record->vectors.write(state, u);
  record->starts.tie(u, run);
}

template <int dim>
ErrorEstimate BoxOperator<dim>::estimate_error(double t, InputVector u) const {
  const std::shared_ptr<BoxRun> run = record->run_of(t, u, true);
  ErrorEstimate estimate;
  record->calls.looking_ahead([&] { estimate = run->estimate_error(t, record->vectors.read_state(u)); });
  return estimate;
}

template <int dim>
std::unique_ptr<dealii::Function<dim, double>>
BoxOperator<dim>::subgrid_field(double t, InputVector u, std::optional<unsigned int> n_parts) const {
  const std::shared_ptr<BoxRun> run = record->run_of(t, u, true);
  std::unique_ptr<dealii::Function<dim>> field;
  record->calls.looking_ahead([&] {
    field = std::make_unique<SubgridFunction<dim>>(BoxSnapshot(*run->discretisation(), t - run->start,
                                                               record->vectors.read_state(u),
                                                               record->mesh.cells, n_parts),
                                                   record->mesh.n_fields, t);
  });
  return field;
}

template class BoxOperator<2>;
template class BoxOperator<3>;

} // namespace holistic
