// The parts of the operators on a line that take deal.II's vectors, functions and constraints.

#include <deal.II/base/function.h>
#include <deal.II/lac/affine_constraints.h>

#include "frontends/deal_ii/jacobian.h"
#include "frontends/deal_ii/line/deal_ii_function.h"
#include "frontends/deal_ii/line/implementation.h"
#include "schemes/line/monitor.h"
#include "series/overlapping/scheme.h"
#include "solvers/band_matrix.h"

#include <holistic/errors.h>
#include <holistic/overlapping_element_operator.h>

#include <numeric>

namespace holistic {

using namespace dealii;
using types::global_dof_index;

namespace {

Distribution entries_of(const Operator::Implementation &self) {
  self.require_fit(true);
  if (const UserNumbering *numbering = self.numbering())
    return {self.grid.communicator(), numbering->n_dofs, numbering->dofs, numbering->ghost_dofs};
  const Layout &layout = self.scheme->layout();
  const std::uint64_t per_point = self.scheme->n_unknowns_per_point();
  Distribution entries{self.grid.communicator(), static_cast<std::uint64_t>(layout.n_points()) * per_point};
  if (entries.size >= std::numeric_limits<global_dof_index>::max())
    throw InputError("the operator has more unknowns than this build of deal.II can number");
  entries.owned.resize(layout.owned.size * per_point);
  std::iota(entries.owned.begin(), entries.owned.end(),
            static_cast<std::uint64_t>(layout.owned.first) * per_point);
  return entries;
}

void initialize(Operator::Implementation &self, const SpaceTimeFunction &field, double t, bool project,
                std::span<double> u) {
  self.require_fit(true, {u});
  self.take_scale([&] { return typical_range(field, self.grid.domain(), t); });
  self.write(u, [&](std::span<double> state) { self.scheme->start_from(field, t, project, state); });
  const SubgridMemory *memory = self.scheme->offers().memory;
  self.starts.tie(u, memory ? memory->start() : Start{t});
}

class SubgridFunction : public Function<1> {
public:
  SubgridFunction(PiecewiseField field, double t) : Function<1>(1, t), field(std::move(field)) {}

  double value(const Point<1> &point, unsigned int /*component*/) const override {
    return field.at(point[0])[0];
  }
  Tensor<1, 1> gradient(const Point<1> &point, unsigned int /*component*/) const override {
    return Point<1>(field.at(point[0])[1]);
  }

private:
  PiecewiseField field;
};

Window owned_cells(const MacroGrid &grid) {
  const std::optional<UserNumbering> &numbering = grid.description().numbering;
  return numbering ? numbering->cells : Layout(grid.domain(), Form::finite_volume, grid.communicator()).owned;
}

class BandJacobian final : public Jacobian::Implementation {
public:
  BandJacobian(std::shared_ptr<Operator::Implementation> of, double t, std::span<const double> u)
      : owner(std::move(of)),
        matrix(owner->scheme->layout(), owner->scheme->offers().derivatives->bandwidth()) {
    owner->scheme->offers().derivatives->jacobian(t, owner->read(u), matrix.rows());
  }

  void multiply(std::span<const double> vector, std::span<double> product) override {
    owner->require_fit(false, {vector, product});
    owner->write(product, [&](std::span<double> to) { matrix.multiply(owner->read(vector), to); });
  }

  Distribution entries() const override { return entries_of(*owner); }

  std::vector<MatrixRow> rows(const Distribution &entries) override {
    // Indices travel as doubles, counted from one, since the halo is zero beyond a boundary.
    std::vector<double> columns(entries.owned.size()), values(columns.size());
    std::ranges::transform(entries.owned, columns.begin(),
                           [](std::uint64_t dof) { return static_cast<double>(dof) + 1; });
    const std::span<const double> neighbours = matrix.with_neighbours(owner->read(columns));

    std::vector<MatrixRow> all(columns.size());
    for (std::size_t diagonal = 0; diagonal < matrix.n_diagonals(); ++diagonal) {
      owner->write(columns,
                   [&](std::span<double> to) { std::copy_n(&neighbours[diagonal], to.size(), to.begin()); });
      owner->write(values, [&](std::span<double> to) {
        for (std::size_t i = 0; i < to.size(); ++i)
          to[i] = matrix.rows()[i * matrix.n_diagonals() + diagonal];
      });
      for (std::size_t i = 0; i < all.size(); ++i)
        if (columns[i] > 0)
          all[i].emplace_back(static_cast<std::uint64_t>(columns[i] - 1), values[i]);
    }
    return all;
  }

private:
  std::shared_ptr<Operator::Implementation> owner;
  BandMatrix matrix;
};

} // namespace

void Operator::initialize_dof_vector(ResizableVector vector) const {
  resize(vector, entries_of(*implementation));
}

void Operator::project(const Function<1> &field, OutputVector u) const {
  initialize(*implementation, field_at_time(field, field.get_time(), {}), 0, true, u);
}

void Operator::project(const Function<1> &field, OutputVector u, double t, const Features &features) const {
  initialize(*implementation, field_at_time(field, t, features), t, true, u);
}

void Operator::interpolate(const Function<1> &field, OutputVector u) const {
  initialize(*implementation, field_at_time(field, field.get_time(), {}), 0, false, u);
}

void Operator::interpolate(const Function<1> &field, OutputVector u, double t) const {
  initialize(*implementation, field_at_time(field, t, {}), t, false, u);
}

std::unique_ptr<Function<1>> Operator::subgrid_field(double t, InputVector u) const {
  Implementation &self = *implementation;
  self.prepare_field_of(u);
  return std::make_unique<SubgridFunction>(
      PiecewiseField(*self.scheme, t, self.read(u), self.sampling, owned_cells(grid())), t);
}

Jacobian Operator::jacobian(double t, InputVector u) const {
  if (!implementation->scheme->offers().derivatives)
    throw InputError("this operator has no Jacobian; step it with advance()");
  implementation->require_fit(false, {u});
  implementation->prepare_rates_of(u);
  return Jacobian(std::make_shared<BandJacobian>(implementation, t, u));
}

void make_coupling_constraints(const Domain &domain, double coupling,
                               const std::function<ElementDofs(std::int64_t)> &dofs,
                               AffineConstraints<double> &constraints) {
  validate({.coupling = coupling});
  const std::int64_t n_points = domain.n_elements + (domain.periodic() ? 0 : 1);
  for (std::int64_t j = 0; j < n_points; ++j) {
    const ElementDofs element = dofs(j);
    for (const auto &[end, neighbour] : {std::pair(element.left, j - 1), std::pair(element.right, j + 1)}) {
      const auto line = static_cast<global_dof_index>(end);
      if ((!domain.periodic() && neighbour != wrap(neighbour, n_points)) || !constraints.can_store_line(line))
        continue;
      std::map<global_dof_index, double> weights{{element.centre, 1 - coupling}};
      weights[static_cast<global_dof_index>(dofs(wrap(neighbour, n_points)).centre)] += coupling;
      constraints.add_line(line);
      constraints.add_entries(line, {weights.begin(), weights.end()});
    }
  }
}

} // namespace holistic
