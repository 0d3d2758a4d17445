#include "compatibility/format.h"
#include "frontends/deal_ii/line/implementation.h"
#include "parallel/ranks.h"
#include "schemes/stiff_part.h"

#include <holistic/errors.h>

#include <algorithm>
#include <numeric>

namespace holistic {

Operator::Implementation::Implementation(MacroGrid given, const Problem &problem,
                                         const ConstructionPointer &construction, FieldSampling sampling)
    : grid(std::move(given)), sampling(sampling),
      starts(grid.communicator(), static_cast<double>(grid.domain().n_elements)) {
  if (const auto obstacle = construction->obstacle(problem))
    throw InputError(obstacle->cause);
  discretise(problem, construction);
  core->warn_of_mistakes();
  require_fit(true);
  const UserNumbering *dofs = numbering();
  if (!dofs)
    return;
  if (dofs->form != scheme->layout().form)
    throw InputError(
        dofs->form == Form::grid_value
            ? "this operator works on cell averages, which need FE_DGQ(0), but the grid has FE_Q(1)"
            : "this operator works on grid values, which need FE_Q(1), but the grid has FE_DGQ(0)");
  std::vector<int> own(scheme->n_local_unknowns());
  std::iota(own.begin(), own.end(), static_cast<int>(scheme->layout().owned.first));
  if (max_over_ranks(own == dofs->points ? 0 : 1, grid.communicator()) == 0)
    return;
  redistribution = std::make_unique<Redistribution>(own, dofs->points, dofs->duplicates, grid.communicator());
  input.resize(scheme->n_local_unknowns());
  output.resize(input.size());
}

void Operator::Implementation::discretise(const Problem &problem, const ConstructionPointer &construction) {
  core = std::make_unique<Discretisation>(problem, construction);
  scheme = &dynamic_cast<LineScheme &>(*core->scheme);
}

void Operator::Implementation::require_fit(bool thorough,
                                           std::initializer_list<std::span<const double>> vectors) const {
  on_all_ranks(grid.communicator(), [&] {
    if (const std::shared_ptr<const MeshWatch> &watch = grid.description().watch;
        watch && watch->has_changed(thorough))
      throw InputError(
          "the mesh has been refined or moved, or its DoFs renumbered, since the MacroGrid was made; make a "
          "new grid and a new operator. To carry a solution over, take its subgrid_field() before the "
          "change");
    for (const std::span<const double> vector : vectors)
      if (vector.size() != n_local_entries())
        throw InputError(
            fmt::format("a vector has {} entries on rank {}, where the operator has {}; size it with "
                        "initialize_dof_vector()",
                        vector.size(), rank_of(grid.communicator()), n_local_entries()));
  });
}

void Operator::Implementation::prepare_rates_of(std::span<const double> vector) {
  // The time is all that a rate depends on.
  const Start start = starts.agree_in(&Start::time) ? starts.latest() : starts.of(vector);
  if (SubgridMemory *memory = scheme->offers().memory; memory && start.time != memory->start().time)
    memory->return_to(start);
}

Start Operator::Implementation::prepare_field_of(std::span<const double> vector) {
  require_fit(true, {vector});
  Start start = starts.of(vector);
  if (SubgridMemory *memory = scheme->offers().memory;
      memory && (start.time != memory->start().time || start.remainder != memory->start().remainder))
    memory->return_to(start);
  return start;
}

void Operator::Implementation::take_scale(const std::function<Interval()> &range) {
  const bool has_memories = scheme->offers().memory != nullptr;
  if (core->problem.initial_range || !(scheme->layout().form == Form::finite_volume ||
                                       (has_memories && is_quasi_linear(scheme->problem.pde))))
    return;
  Problem scaled = core->problem;
  scaled.initial_range = range();
  discretise(scaled, core->construction);
}

const UserNumbering *Operator::Implementation::numbering() const {
  const std::optional<UserNumbering> &dofs = grid.description().numbering;
  return dofs && scheme->n_unknowns_per_point() == 1 ? &*dofs : nullptr;
}

std::size_t Operator::Implementation::n_local_entries() const {
  return numbering() ? numbering()->dofs.size() : scheme->n_local_unknowns();
}

std::span<const double> Operator::Implementation::read(std::span<const double> vector) {
  assert(vector.size() == n_local_entries());
  if (!redistribution)
    return vector;
  redistribution->to_state(vector, input);
  return input;
}

void Operator::Implementation::write(std::span<double> vector,
                                     const std::function<void(std::span<double>)> &fill) {
  assert(vector.size() == n_local_entries());
  fill(redistribution ? output : vector);
  if (redistribution)
    redistribution->to_vector(output, vector);
}

const MacroGrid &Operator::grid() const {
  return implementation->grid;
}

Form Operator::form() const {
  return implementation->scheme->layout().form;
}

std::string Operator::kernel_name() const {
  return implementation->scheme->kernel_name();
}

void Operator::evaluate(double t, InputVector u, OutputVector dudt) const {
  Implementation &self = *implementation;
  self.require_fit(false, {u, dudt});
  self.prepare_rates_of(u);
  const std::vector<double> copy(u.begin(), u.data() == dudt.data() ? u.end() : u.begin());
  self.write(dudt, [&](std::span<double> rate) {
    self.scheme->evaluate(t, self.read(copy.empty() ? std::span<const double>(u) : copy), rate);
  });
}

double Operator::cell_reynolds_number(double t, InputVector u) const {
  implementation->require_fit(false, {u});
  implementation->prepare_rates_of(u);
  return implementation->scheme->diagnose(t, implementation->read(u)).cell_reynolds;
}

void Operator::face_fluxes(double t, InputVector u, OutputVector left, OutputVector right) const {
  if (!implementation->scheme->offers().fluxes)
    throw InputError("only the finite-volume form has face fluxes");
  Implementation &self = *implementation;
  self.require_fit(false, {u, left, right});
  self.prepare_rates_of(u);
  std::vector<double> fluxes(self.scheme->n_local_unknowns() + 1);
  self.scheme->offers().fluxes->face_fluxes(t, self.read(u), fluxes);
  self.write(left, [&](std::span<double> to) { std::copy(fluxes.begin(), fluxes.end() - 1, to.begin()); });
  self.write(right, [&](std::span<double> to) { std::copy(fluxes.begin() + 1, fluxes.end(), to.begin()); });
}

} // namespace holistic
