#pragma once

#include <holistic/holistic.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/trilinos_vector.h>

namespace holistic::testing {

/// A program's own function, which Holistic can only sample.
template <int dim>
class Opaque : public dealii::Function<dim> {
public:
  using Value = std::function<double(const dealii::Point<dim> &, double t)>;

  Opaque(std::vector<Value> components)
      : dealii::Function<dim>(unsigned(components.size())), components(std::move(components)) {}
  explicit Opaque(const Value &value) : Opaque(std::vector{value}) {}

  double value(const dealii::Point<dim> &point, unsigned int component) const override {
    return components[component](point, this->get_time());
  }

private:
  std::vector<Value> components;
};

/// A distributed box from the origin, whose sides have the ids 0 to 2 dim − 1.
template <int dim>
struct BoxProgram {
  BoxProgram(const std::vector<unsigned int> &n_cells, const dealii::Point<dim> &corner,
             unsigned int n_fields = 1) {
    dealii::GridGenerator::subdivided_hyper_rectangle(mesh, n_cells, {}, corner, true);
    dofs.distribute_dofs(dealii::FESystem<dim>(dealii::FE_Q<dim>(1), n_fields));
  }

  dealii::parallel::distributed::Triangulation<dim> mesh{MPI_COMM_WORLD};
  dealii::DoFHandler<dim> dofs{mesh};
};

/// The largest difference between two functions, at two Gauss points a side in each cell.
template <int dim>
double largest_difference(const dealii::DoFHandler<dim> &dofs, const dealii::Function<dim> &first,
                          const dealii::Function<dim> &second) {
  dealii::FEValues<dim> values(dofs.get_fe(), dealii::QGauss<dim>(2), dealii::update_quadrature_points);
  double largest = 0;
  for (const auto &cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned()) {
      values.reinit(cell);
      for (const dealii::Point<dim> &point : values.get_quadrature_points())
        for (unsigned int c = 0; c < first.n_components; ++c)
          if (const double gap = std::abs(first.value(point, c) - second.value(point, c)); !(gap <= largest))
            largest = std::isnan(gap) ? 1e300 : gap;
    }
  return dealii::Utilities::MPI::max(largest, dofs.get_communicator());
}

/// The largest error of the subgrid field, after a run from the exact solution.
template <int dim>
double error_of_run(const dealii::DoFHandler<dim> &dofs, const BoxEquation &equation, Opaque<dim> exact,
                    double from, double to) {
  const BoxOperator<dim> box(dofs, equation);
  dealii::TrilinosWrappers::MPI::Vector u;
  box.initialize_dof_vector(u);
  box.project(exact, u, from);
  box.advance(from, to, u);
  exact.set_time(to);
  return largest_difference(dofs, *box.subgrid_field(to, u), exact);
}

} // namespace holistic::testing
