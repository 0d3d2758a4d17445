#include <holistic/holistic.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/time_stepping.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/sundials/arkode.h>

#include <boost/test/unit_test.hpp>

#include <random>

using namespace dealii;
using namespace holistic;
using DistributedVector = LinearAlgebra::distributed::Vector<double>;
using TrilinosVector = TrilinosWrappers::MPI::Vector;

namespace {

constexpr double length = 2 * std::numbers::pi;
constexpr unsigned int n_cells = 14;
const Burgers burgers{.viscosity = 1, .alpha = 0.3};
const ScalarFunctionFromFunctionObject<1> initial([](const Point<1> &x) {
  return 1 + std::sin(x[0]) + 0.2 * std::cos(9 * x[0]);
});

Forcing forcing() {
  return std::vector<Wave>{{.amplitude = 3, .wavenumber = 11, .frequency = 1}, {.wavenumber = 2}};
}

Boundaries boundaries() {
  return {.left = {.data = [](double t) { return 1.2 + t; }}, .right = {BoundaryCondition::Kind::gradient}};
}

enum class MeshKind { serial, shared, scattered, fully_distributed };

/// A user's mesh, whose cells are not stored from left to right and whose DoFs are shuffled.
struct UserMesh {
  UserMesh(MeshKind kind, Form form, const Domain &domain) {
    using Shared = parallel::shared::Triangulation<1>;
    if (kind == MeshKind::fully_distributed) {
      auto mesh = std::make_unique<parallel::fullydistributed::Triangulation<1>>(MPI_COMM_WORLD);
      MacroGrid(domain).make_mesh(*mesh, dofs, constraints, form);
      triangulation = std::move(mesh);
    } else {
      if (kind == MeshKind::serial)
        triangulation = std::make_unique<Triangulation<1>>();
      else
        triangulation = std::make_unique<Shared>(
            MPI_COMM_WORLD, Triangulation<1>::none, kind == MeshKind::scattered,
            kind == MeshKind::shared ? Shared::partition_zorder : Shared::partition_custom_signal);
      if (kind == MeshKind::scattered)
        triangulation->signals.any_change.connect([this] {
          for (const auto &cell : triangulation->active_cell_iterators())
            cell->set_subdomain_id(cell->active_cell_index() %
                                   Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD));
        });
      GridGenerator::subdivided_hyper_cube(*triangulation, n_cells / 2, 0, length);
      for (const int parity : {1, 0}) {
        for (const auto &cell : triangulation->active_cell_iterators())
          if (cell->level() == 0 && cell->index() % 2 == parity)
            cell->set_refine_flag();
        triangulation->execute_coarsening_and_refinement();
      }
      dofs.reinit(*triangulation);
      form == Form::grid_value ? dofs.distribute_dofs(FE_Q<1>(1)) : dofs.distribute_dofs(FE_DGQ<1>(0));
    }
    shuffle(kind == MeshKind::scattered);
  }
  ~UserMesh() { dofs.clear(); }

  void shuffle(bool across_ranks) {
    std::vector<types::global_dof_index> permutation(dofs.n_dofs()), numbers;
    std::iota(permutation.begin(), permutation.end(), 0);
    std::mt19937 random(7);
    if (across_ranks)
      std::shuffle(permutation.begin(), permutation.end(), random);
    for (const auto dof : dofs.locally_owned_dofs())
      numbers.push_back(permutation[dof]);
    std::shuffle(numbers.begin(), numbers.end(), random);
    dofs.renumber_dofs(numbers);
  }

  /// The point of a native grid that each owned DoF stands for.
  std::map<types::global_dof_index, std::size_t> points(bool periodic) const {
    std::map<types::global_dof_index, std::size_t> result;
    std::vector<types::global_dof_index> indices(dofs.get_fe().n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators())
      for (unsigned int i = 0; cell->is_locally_owned() && i < indices.size(); ++i) {
        cell->get_dof_indices(indices);
        if (dofs.locally_owned_dofs().is_element(indices[i]))
          result[indices[i]] = std::lround(cell->vertex(i)[0] / length * n_cells) % (n_cells + !periodic);
      }
    return result;
  }

  std::unique_ptr<Triangulation<1>> triangulation;
  DoFHandler<1> dofs;
  AffineConstraints<double> constraints;
};

template <typename VectorType>
std::array<VectorType, 2> state_and_rate(const Operator &discretisation) {
  std::array<VectorType, 2> vectors;
  for (VectorType &vector : vectors)
    discretisation.initialize_dof_vector(vector);
  discretisation.project(initial, vectors[0]);
  discretisation.evaluate(0.3, vectors[0], vectors[1]);
  return vectors;
}

void check_jacobian(const Operator &discretisation) {
  const auto [u, direction] = state_and_rate<TrilinosVector>(discretisation);
  TrilinosVector difference(u), shifted(u), rate(u), product(u);
  difference = 0;
  for (const double change : {1e-5, -1e-5}) {
    shifted = u;
    shifted.add(change, direction);
    discretisation.evaluate(0.3, shifted, rate);
    difference.add(0.5 / change, rate);
  }
  jacobian_operator(discretisation, 0.3, u).vmult(product, direction);
  product -= difference;
  BOOST_TEST(product.linfty_norm() < 1e-7 * difference.linfty_norm());

  TrilinosWrappers::SparseMatrix matrix;
  discretisation.jacobian(0.3, u).assemble(matrix, -2, 1);
  matrix.vmult(product, direction);
  product.add(2, difference, -1, direction);
  BOOST_TEST(product.linfty_norm() < 1e-7 * difference.linfty_norm());
}

void check_against_native(const UserMesh &mesh, const Operator &adapted, const Operator &native) {
  const auto expected = state_and_rate<Vector<double>>(native);
  const auto actual = state_and_rate<TrilinosVector>(adapted);
  for (const auto &[dof, point] : mesh.points(native.grid().domain().periodic()))
    for (const int which : {0, 1})
      BOOST_TEST(actual[which](dof) == expected[which](point));

  const auto field = adapted.subgrid_field(0.3, actual[0]);
  const auto native_field = native.subgrid_field(0.3, expected[0]);
  for (const auto &cell : mesh.dofs.active_cell_iterators())
    if (cell->is_locally_owned())
      for (const Point<1> &x : {cell->vertex(0), cell->center(), cell->vertex(1)})
        BOOST_TEST(field->value(x) == native_field->value(x));
}

} // namespace

BOOST_AUTO_TEST_CASE(any_mesh_and_numbering_gives_the_native_result) {
  for (const auto kind :
       {MeshKind::serial, MeshKind::shared, MeshKind::scattered, MeshKind::fully_distributed})
    for (const Form form : {Form::grid_value, Form::finite_volume})
      for (const auto &ends : {std::optional<Boundaries>(), std::optional(boundaries())})
        BOOST_TEST_CONTEXT("mesh " << int(kind) << ", form " << int(form) << ", bounded "
                                   << ends.has_value()) {
          const Domain domain{0, length, n_cells, ends};
          const UserMesh mesh(kind, form, domain);
          const MacroGrid grid(mesh.dofs, ends), alone(domain, MPI_COMM_SELF);
          const BaselineOptions baseline{form == Form::grid_value ? Baseline::finite_difference
                                                                  : Baseline::weno5};
          check_against_native(mesh, BaselineOperator(grid, burgers, forcing(), baseline),
                               BaselineOperator(alone, burgers, forcing(), baseline));
          if (form == Form::grid_value)
            check_jacobian(BaselineOperator(grid, burgers, forcing()));
          const HolisticOperator adapted(grid, burgers, forcing(), {.width = 2});
          check_against_native(mesh, adapted,
                               HolisticOperator(alone, burgers, forcing(), {.form = form, .width = 2}));
          check_jacobian(adapted);
        }
}

BOOST_AUTO_TEST_CASE(the_constrained_end_is_never_read) {
  parallel::fullydistributed::Triangulation<1> triangulation(MPI_COMM_WORLD);
  DoFHandler<1> dofs;
  AffineConstraints<double> periodicity;
  MacroGrid(Domain{.n_elements = 2}).make_mesh(triangulation, dofs, periodicity);
  const BaselineOperator differences(MacroGrid(dofs, periodicity), burgers);
  auto [u, rate] = state_and_rate<DistributedVector>(differences);
  periodicity.set_zero(u);
  DistributedVector again(rate);
  differences.evaluate(0.3, u, again);
  again -= rate;
  BOOST_TEST(again.linfty_norm() == 0);
  BOOST_CHECK_THROW(MacroGrid(dofs, AffineConstraints<double>()), InputError);
  BOOST_CHECK_THROW(MacroGrid(dofs, boundaries()), InputError);
}

#ifdef HOLISTIC_WITH_FFTW
BOOST_AUTO_TEST_CASE(the_spectral_baseline_follows_the_cole_hopf_solution_between_its_points) {
  const auto exact = [](double x, double t) { return 2 * std::sin(x) / (3 * std::exp(t) + std::cos(x)); };
  const BaselineOperator modes(MacroGrid(Domain{.n_elements = 24}, MPI_COMM_SELF), Burgers{}, {},
                               {Baseline::spectral});
  std::vector<double> u(24);
  modes.project(ScalarFunctionFromFunctionObject<1>([&](const Point<1> &x) { return exact(x[0], 0); }), u);
  modes.advance(0, 0.5, u, 0.01);
  const auto field = modes.subgrid_field(0.5, u);
  for (const double x : {0., 0.1, 2.9, 3.3, 6.2})
    BOOST_TEST(std::abs(field->value(Point<1>(x)) - exact(x, 0.5)) < 1e-7);
}
#endif

BOOST_AUTO_TEST_CASE(what_is_unsupported_is_refused) {
  Triangulation<1> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 8);
  DoFHandler<1> dofs(triangulation);
  BOOST_CHECK_THROW(MacroGrid{dofs}, InputError);
  dofs.distribute_dofs(FE_Q<1>(2));
  BOOST_CHECK_THROW(MacroGrid{dofs}, InputError);
  dofs.distribute_dofs(FE_Q<1>(1));
  BOOST_CHECK_THROW(BaselineOperator(MacroGrid(dofs), burgers, {}, {Baseline::weno5}), InputError);

  const BaselineOperator differences(MacroGrid(dofs), burgers);
  std::vector<double> u(9), rate(9), too_short(8);
  BOOST_CHECK_THROW(differences.evaluate(0, u, too_short), InputError);
  std::iota(u.begin(), u.end(), 0.);
  differences.evaluate(0, u, rate);
  differences.evaluate(0, u, u);
  BOOST_TEST(u == rate);
  BOOST_CHECK_THROW(differences.face_fluxes(0, u, rate, rate), InputError);
  BOOST_CHECK_THROW(differences.advance(1, 0, u), InputError);
  BOOST_CHECK_THROW(
      BaselineOperator(MacroGrid(dofs, boundaries()), burgers).subgrid_field(0, u)->value(Point<1>(2)),
      InputError);

  triangulation.begin_active()->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  dofs.distribute_dofs(FE_Q<1>(1));
  BOOST_CHECK_THROW(MacroGrid{dofs}, InputError);
}

BOOST_AUTO_TEST_CASE(deal_ii_steppers_and_norms_work_unchanged) {
  const UserMesh mesh(MeshKind::shared, Form::grid_value, {});
  const HolisticOperator model(MacroGrid(mesh.dofs), burgers, forcing());
  const auto [start, unused] = state_and_rate<DistributedVector>(model);
  DistributedVector own(start), runge_kutta(start), arkode(start);
  model.advance(0, 0.5, own, 0.001);

  TimeStepping::ExplicitRungeKutta<DistributedVector> method(TimeStepping::RK_CLASSIC_FOURTH_ORDER);
  const auto rate = [&](double t, const DistributedVector &u) {
    DistributedVector dudt(u);
    model.evaluate(t, u, dudt);
    return dudt;
  };
  BOOST_TEST(model.stable_step(start) > 0.01);
  for (int step = 0; step < 50; ++step)
    method.evolve_one_time_step(rate, 0.01 * step, 0.01, runge_kutta);

  SUNDIALS::ARKode<DistributedVector>::AdditionalData settings(0, 0.5, 0.4, 0.5);
  settings.relative_tolerance = settings.absolute_tolerance = 1e-9;
  SUNDIALS::ARKode<DistributedVector> ode(settings, MPI_COMM_WORLD);
  ode.explicit_function = [&](double t, const DistributedVector &u, DistributedVector &dudt) {
    model.evaluate(t, u, dudt);
    return 0;
  };
  ode.solve_ode(arkode);
  for (DistributedVector *other : {&runge_kutta, &arkode}) {
    *other -= own;
    BOOST_TEST(other->linfty_norm() < 1e-6);
  }

  const OverlappingElementOperator elements(MacroGrid(mesh.dofs), burgers, forcing());
  auto [resolved, resolved_rate] = state_and_rate<DistributedVector>(elements);
  elements.advance(0, 0.5, resolved, 0.005);
  const auto field = model.subgrid_field(0.5, own), truth = elements.subgrid_field(0.5, resolved);
  const ScalarFunctionFromFunctionObject<1> error(
      [&](const Point<1> &x) { return field->value(x) - truth->value(x); });
  DistributedVector zero;
  model.initialize_dof_vector(zero);
  zero.update_ghost_values();
  Vector<double> cell_errors;
  VectorTools::integrate_difference(mesh.dofs, zero, error, cell_errors, QGauss<1>(8), VectorTools::L2_norm);
  BOOST_TEST(VectorTools::compute_global_error(*mesh.triangulation, cell_errors, VectorTools::L2_norm) <
             0.01);
}

BOOST_AUTO_TEST_CASE(a_program_chooses_the_time_method) {
  const HolisticOperator model(MacroGrid(Domain{.n_elements = 128}, MPI_COMM_WORLD), burgers, forcing());
  const auto [start, unused] = state_and_rate<DistributedVector>(model);
  const auto after = [&, &start = start](const TimeOptions &options) {
    DistributedVector u(start);
    model.advance_with(0, 0.5, u, options);
    return u;
  };
  const DistributedVector reference = after({.method = "rk4", .step = 1e-4});
  for (const char *method : {"adaptive", "imex", "implicit"}) {
    DistributedVector error = after({.method = method, .relative_tolerance = 1e-8});
    error -= reference;
    BOOST_TEST(error.linfty_norm() < 1e-7, method << " is off by " << error.linfty_norm());
  }
  BOOST_CHECK_THROW(after({.method = "rk4", .step = 0.01}), RunError);
  BOOST_CHECK_NO_THROW(after({.method = "implicit", .step = 0.01}));
  BOOST_CHECK_THROW(after({.method = "euler"}), InputError);
  BOOST_CHECK_THROW(after({.method = "exponential"}), InputError);
  BOOST_CHECK_THROW(after({.relative_tolerance = 0}), InputError);
}

BOOST_AUTO_TEST_CASE(the_subgrid_field_has_the_value_and_gradient_of_a_resolved_one) {
  const OverlappingElementOperator elements(MacroGrid(Domain{}, MPI_COMM_SELF), burgers);
  const auto field = elements.subgrid_field(0, state_and_rate<Vector<double>>(elements)[0]);
  for (double x = -1; x < 8; x += 0.137) {
    BOOST_TEST(std::abs(field->value(Point<1>(x)) - initial.value(Point<1>(x))) < 1e-12);
    BOOST_TEST(std::abs(field->gradient(Point<1>(x))[0] - std::cos(x) + 1.8 * std::sin(9 * x)) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(face_fluxes_give_the_rate) {
  const UserMesh mesh(MeshKind::shared, Form::finite_volume, {});
  const HolisticOperator model(MacroGrid(mesh.dofs), burgers);
  auto [u, rate] = state_and_rate<DistributedVector>(model);
  DistributedVector left(u), right(u);
  model.face_fluxes(0.3, u, left, right);
  rate.add(-(n_cells / length), left, n_cells / length, right);
  BOOST_TEST(rate.linfty_norm() < 1e-12);
}

BOOST_AUTO_TEST_CASE(coupling_constraints_tie_each_end_to_two_centres) {
  const auto dofs = [](std::uint64_t j) { return ElementDofs{3 * j, 3 * j + 1, 3 * j + 2}; };
  for (const auto &ends : {std::optional<Boundaries>(), std::optional(boundaries())}) {
    AffineConstraints<double> constraints;
    make_coupling_constraints({.n_elements = ends ? 2 : 3, .boundaries = ends}, 0.25, dofs, constraints);
    constraints.close();
    Vector<double> u{-1., 4., -1., -1., 8., -1., -1., 16., -1.};
    constraints.distribute(u);
    BOOST_TEST((u == Vector<double>{ends ? -1. : 7., 4., 5., 7., 8., 10., 14., 16., ends ? -1. : 13.}));
  }
}
