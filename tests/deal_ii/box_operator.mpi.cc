// BoxOperator on a program's own meshes, against exact solutions.

#include "deal_ii/box_program.h"
#include "support/data.h"
#include "support/refusals.h"

#include <deal.II/base/function_parser.h>
#include <deal.II/base/time_stepping.templates.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

using namespace dealii;
using namespace holistic;
using namespace holistic::testing;

namespace {

using VectorType = TrilinosWrappers::MPI::Vector;
using Side = BoxBoundary;
using std::cos, std::exp, std::sin;
constexpr double pi = numbers::PI;

const std::vector<Side> all_periodic{Side::periodic(0), Side::periodic(1), Side::periodic(2),
                                     Side::periodic(3)};

std::vector<Side> all_held(const Datum &datum, unsigned int dimension = 2) {
  std::vector<Side> sides;
  sides.reserve(2 * dimension);
  for (unsigned int id = 0; id < 2 * dimension; ++id)
    sides.push_back(Side::value(id, datum));
  return sides;
}

void expect_below(double error, double limit) {
  BOOST_TEST_MESSAGE(boost::unit_test::framework::current_test_case().p_name << ": " << error);
  BOOST_TEST(error < limit);
}

VectorType started(const BoxOperator<2> &box, const Datum &initial) {
  VectorType u;
  box.initialize_dof_vector(u);
  box.project(initial, u);
  return u;
}

} // namespace

BOOST_AUTO_TEST_CASE(every_kind_of_mesh_and_numbering_gives_two_fields_the_same_small_error) {
  const auto fill = [](Triangulation<2> &mesh) {
    GridGenerator::subdivided_hyper_rectangle(mesh, {3, 2}, {0, -1}, {2 * pi, 1}, true);
    mesh.refine_global(3);
  };
  Triangulation<2> serial;
  parallel::shared::Triangulation<2> shared(MPI_COMM_WORLD, Triangulation<2>::none, true,
                                            parallel::shared::Triangulation<2>::partition_zorder);
  parallel::distributed::Triangulation<2> forest(MPI_COMM_WORLD);
  parallel::fullydistributed::Triangulation<2> spread(MPI_COMM_WORLD);
  Triangulation<2> whole;
  for (Triangulation<2> *mesh : std::vector<Triangulation<2> *>{&serial, &shared, &forest, &whole})
    fill(*mesh);
  for (const auto &cell : whole.active_cell_iterators())
    cell->set_subdomain_id(cell->active_cell_index() / 7 % Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD));
  spread.create_triangulation(
      TriangulationDescription::Utilities::create_description_from_triangulation(whole, MPI_COMM_WORLD));

  // The reaction turns (u, v) round as it decays.
  const Opaque<2> exact(
      {[](const Point<2> &p, double t) { return exp(-t) * sin(p[0]) * cos(p[1]) * cos(3 * t); },
       [](const Point<2> &p, double t) { return exp(-t) * sin(p[0]) * cos(p[1]) * sin(3 * t); }});
  const BoxEquation equation{.rhs = {"d*laplace(u) - 3*v", "d*laplace(v) + 3*u"},
                             .fields = {"u", "v"},
                             .constants = {{"d", 0.5}},
                             .boundaries = {Side::periodic(0), Side::periodic(1), Side::value(2, exact),
                                            Side::value(3, exact),
                                            Side::gradient(3, "-exp(-t)*sin(x)*sin(y)*sin(3*t)", "v")}};
  std::vector<double> errors;
  for (const Triangulation<2> *mesh : std::vector<Triangulation<2> *>{&serial, &shared, &forest, &spread}) {
    DoFHandler<2> dofs(*mesh);
    dofs.distribute_dofs(FESystem<2>(FE_Q<2>(1), 2));
    if (mesh == &serial)
      DoFRenumbering::random(dofs);
    if (mesh == &forest)
      DoFRenumbering::component_wise(dofs);
    errors.push_back(error_of_run(dofs, equation, exact, 0, 0.3));
    BOOST_TEST(errors.back() == errors.front(), boost::test_tools::tolerance(1e-6));
  }
  expect_below(errors.front(), 2e-5);
}

BOOST_AUTO_TEST_CASE(a_wave_far_shorter_than_the_mesh_is_followed_as_a_formula_or_as_a_function) {
  const BoxProgram<2> program({16, 16}, {2 * pi, 2 * pi});
  const Opaque<2> exact([](const Point<2> &p, double t) {
    return exp(-2 * t) * sin(p[0]) * cos(p[1]) + 0.1 * sin(29 * p[0] - 13 * p[1] + t);
  });
  const Opaque<2> forcing([](const Point<2> &p, double t) {
    return 0.1 * cos(29 * p[0] - 13 * p[1] + t) + 101 * sin(29 * p[0] - 13 * p[1] + t);
  });
  for (const Datum &datum : {Datum("0.1*cos(29*x - 13*y + t) + 101*sin(29*x - 13*y + t)"), Datum(forcing)})
    expect_below(error_of_run(program.dofs,
                              {.rhs = {"laplace(u)"}, .boundaries = all_periodic, .forcing = datum}, exact, 0,
                              0.5),
                 2e-3);
}

BOOST_AUTO_TEST_CASE(stirred_burgers_agrees_with_an_independent_solver_and_knows_its_error) {
  const BoxProgram<2> program({16, 16}, {2 * pi, 2 * pi});
  const std::string waves =
      "354.6*sin(15*x + 26*y - 0.307*t + 5.201) + 380.9*sin(13*x + 24*y + 0.198*t + 0.173) + "
      "341.8*sin(21*x + 14*y - 0.787*t + 2.849) - 216.7*sin(23*x + 14*y - 0.388*t + 1.278)";
  const BoxOperator<2> box(
      program.dofs,
      {.rhs = {"laplace(u) - (u^2/2)_x - (u^2/2)_y"}, .boundaries = all_periodic, .forcing = waves});
  VectorType u = started(box, "1 + sin(x)*cos(y)");
  box.advance(0, 1, u);
  const auto field = box.subgrid_field(1, u);
  double largest = 0;
  for (const auto &row : read_csv(source_path("tests/data/stirred_burgers.csv")))
    for (const auto &cell : program.dofs.active_cell_iterators())
      if (const Point<2> point(std::stod(row[1]), std::stod(row[2]));
          row[0] == "1" && cell->is_locally_owned() && cell->vertex(0).distance(point) < 1e-6)
        largest = std::max(largest, std::abs(field->value(point) - std::stod(row[3])));
  largest = Utilities::MPI::max(largest, MPI_COMM_WORLD);
  expect_below(largest, 0.03);
  const double estimated = box.estimate_error(1, u).absolute;
  BOOST_TEST((largest / 2 < estimated && estimated < 3 * largest), estimated << " against " << largest);
}

BOOST_AUTO_TEST_CASE(a_block_with_each_kind_of_wall_starts_at_a_later_time) {
  const BoxProgram<3> program({8, 10, 8}, {1, 1.5, 1});
  const Opaque<3> exact([](const Point<3> &p, double t) {
    return exp(3 * (2 - t)) * sin(p[0] + 1) * cos(p[1]) * cos(p[2]) + t;
  });
  const Opaque<3> inflow(
      [](const Point<3> &p, double t) { return -exp(3 * (2 - t)) * sin(p[0] + 1) * sin(p[1]) * cos(p[2]); });
  const BoxEquation equation{
      .rhs = {"laplace(u)"},
      .boundaries = {Side::value(0, exact), Side::flux(1, "(u - t)/tan(2)"), Side::gradient(2, 0),
                     Side::flux(3, inflow), Side::flux(4, Functions::ZeroFunction<3>(1)),
                     Side::value(5, Datum::separable("sin(x + 1)*cos(y)*cos(z)",
                                                     [](double t) { return exp(3 * (2 - t)); }) +
                                        "t")},
      .forcing = 1};
  expect_below(error_of_run(program.dofs, equation, exact, 2, 2.1), 5e-5);
}

BOOST_AUTO_TEST_CASE(a_function_with_a_jump_in_space_and_a_pulse_in_time_acts_as_its_formula_does) {
  const BoxProgram<2> program({16, 16}, {1, 1});
  const Opaque<2> patch([](const Point<2> &p, double) { return p.distance({0.4, 0.55}) < 0.13 ? 1e4 : 0; });
  const auto pulse = [](double t) { return t > 0.011 && t < 0.0112 ? 1. : 0; };
  const Opaque<2> both([&](const Point<2> &p, double t) { return patch.value(p, 0) * pulse(t); });
  std::vector<std::unique_ptr<Function<2>>> fields;
  for (const Datum &forcing :
       {Datum("(x - 0.4)^2 + (y - 0.55)^2 < 0.13^2 && t > 0.011 && t < 0.0112 ? 1e4 : 0"),
        Datum::separable(patch, pulse), Datum(both)}) {
    const BoxOperator<2> box(program.dofs,
                             {.rhs = {"laplace(u)"}, .boundaries = all_held(0), .forcing = forcing});
    VectorType u = started(box, 0);
    for (int n = 0; n < 15; ++n)
      box.advance(n * 1e-3, (n + 1) * 1e-3, u);
    fields.push_back(box.subgrid_field(0.015, u));
  }
  // The heat has spread as from a uniform disc, at whose centre it is 2 (1 − exp(−R²/4t)).
  const double centre = 2 * (1 - exp(-0.13 * 0.13 / (4 * 0.0039)));
  BOOST_TEST(largest_difference(program.dofs, *fields[0], Functions::ZeroFunction<2>(1)) == centre,
             boost::test_tools::tolerance(0.02));
  expect_below(largest_difference(program.dofs, *fields[0], *fields[1]), 5e-3 * centre);
  expect_below(largest_difference(program.dofs, *fields[0], *fields[2]), 5e-3 * centre);
}

BOOST_AUTO_TEST_CASE(deal_iis_own_stepper_advances_a_periodic_forest_whose_field_has_values_and_gradients) {
  parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  GridGenerator::hyper_cube(mesh, 0, 2 * pi, true);
  std::vector<GridTools::PeriodicFacePair<Triangulation<2>::cell_iterator>> pairs;
  for (const unsigned int axis : {0, 1})
    GridTools::collect_periodic_faces<Triangulation<2>>(mesh, 2 * axis, 2 * axis + 1, axis, pairs);
  mesh.add_periodicity(pairs);
  mesh.refine_global(4);
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(FE_Q<2>(1));
  const BoxOperator<2> box(dofs, {.rhs = {"0.5*laplace(u) - u_y"}});
  using Native = LinearAlgebra::distributed::Vector<double>;
  Native u;
  box.initialize_dof_vector(u);
  box.project("sin(x + y)", u);
  TimeStepping::ExplicitRungeKutta<Native> stepper(TimeStepping::RK_CLASSIC_FOURTH_ORDER);
  const int n_steps = int(0.5 / box.stable_step(0, u)) + 1;
  for (int n = 0; n < n_steps; ++n)
    stepper.evolve_one_time_step(
        [&](double t, const Native &state) {
          Native rate(state);
          box.evaluate(t, state, rate);
          return rate;
        },
        0.5 * n / n_steps, 0.5 / n_steps, u);
  const auto field = box.subgrid_field(0.5, u);
  const Opaque<2> exact([](const Point<2> &p, double) { return exp(-0.5) * sin(p[0] + p[1] - 0.5); });
  expect_below(largest_difference(dofs, *field, exact), 5e-5);
  const Opaque<2> slope([&](const Point<2> &p, double) { return field->gradient(p)[1]; });
  expect_below(largest_difference(dofs, slope, Opaque<2>([](const Point<2> &p, double) {
                                    return exp(-0.5) * cos(p[0] + p[1] - 0.5);
                                  })),
               2e-4);
  BOOST_TEST(box.cell_reynolds_number(0.5, u) == 2 * pi / 16 / 0.5, boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(the_jacobian_is_the_derivative_of_the_rate_as_a_product_and_as_a_matrix) {
  BoxProgram<2> program({19, 9}, {2 * pi, 2}, 2);
  DoFRenumbering::component_wise(program.dofs);
  const BoxOperator<2> box(
      program.dofs,
      {.rhs = {"div((1 + v^2)*grad(u)) - (u^2/2)_x", "0.5*laplace(v) + 20*(u - v^3)"},
       .fields = {"u", "v"},
       .boundaries = {Side::periodic(0), Side::periodic(1), Side::value(2, "sin(x)"), Side::flux(3, "-u*v")},
       .forcing = Datum::components({"30*sin(14*x + t)", 0})});
  const VectorType u = started(box, Datum::components({"sin(x)*cos(y)", "sin(x + y)"}));
  VectorType direction = u, above = u, below = u, product = u;
  for (const auto dof : u.locally_owned_elements())
    direction[dof] = sin(1. + dof * dof);
  direction.compress(VectorOperation::insert);
  for (const auto &[rate, shift] : {std::pair(&above, 1e-5), {&below, -1e-5}}) {
    VectorType moved = u;
    moved.add(shift, direction);
    box.evaluate(0.3, moved, *rate);
  }
  above.sadd(1 / 2e-5, -1 / 2e-5, below);
  jacobian_operator(box, 0.3, u).vmult(product, direction);
  above -= product;
  expect_below(above.linfty_norm() / product.linfty_norm(), 1e-8);

  TrilinosWrappers::SparseMatrix matrix;
  box.jacobian(0.3, u).assemble(matrix, -0.5, 1);
  matrix.vmult(above, direction);
  above.add(0.5, product, -1, direction);
  expect_below(above.linfty_norm() / product.linfty_norm(), 1e-13);
}

BOOST_AUTO_TEST_CASE(a_small_patch_that_switches_on_a_changing_background_or_a_named_flash_brings_its_heat) {
  const BoxProgram<2> program({8, 8}, {1, 1});
  for (const double length : {0.01, 1e-7}) {
    const Datum forcing = Opaque<2>([length](const Point<2> &p, double t) {
      const bool is_on =
          std::abs(p[0] - 0.25) < 1. / 32 && std::abs(p[1] - 0.75) < 1. / 32 && t > 0.5 && t < 0.5 + length;
      return 20 * sin(2 * pi * t) + (is_on ? 256 / length : 0);
    });
    const BoxOperator<2> box(program.dofs,
                             {.rhs = {"laplace(u)"},
                              .boundaries = all_periodic,
                              .forcing = length < 1e-3 ? forcing.with_events({0.5, 0.5 + length}) : forcing});
    VectorType u = started(box, 0);
    box.advance(0, 1, u);
    u.add(-1);
    expect_below(u.linfty_norm(), 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(a_function_with_only_vector_value_is_read_and_one_with_only_a_list_is_refused) {
  struct Pair : Function<2> {
    Pair() : Function<2>(2) {}
    void vector_value(const Point<2> &, Vector<double> &values) const override { values = 3; }
  };
  const BoxProgram<2> two({8, 8}, {1, 1}, 2), one({8, 8}, {1, 1});
  const BoxOperator<2> box(
      two.dofs, {.rhs = {"laplace(u)", "laplace(v)"}, .fields = {"u", "v"}, .boundaries = all_periodic});
  BOOST_TEST(started(box, Pair()).mean_value() == 3, boost::test_tools::tolerance(1e-12));
#ifndef DEBUG // There deal.II itself refuses it.
  struct Listed : Function<2> {
    void value_list(const std::vector<Point<2>> &, std::vector<double> &values, unsigned int) const override {
      std::ranges::fill(values, 1);
    }
  };
  expect_refusal(
      [&] {
        started(BoxOperator<2>(one.dofs, {.rhs = {"laplace(u)"}, .boundaries = all_periodic}), Listed());
      },
      "must override value()");
#endif
}

BOOST_AUTO_TEST_CASE(each_state_keeps_its_own_initial_field) {
  const BoxProgram<2> program({16, 16}, {2 * pi, 2 * pi});
  const BoxOperator<2> box(program.dofs, {.rhs = {"laplace(u)"}, .boundaries = all_periodic});
  VectorType rough = started(box, "sin(15*x)"), smooth = started(box, "cos(y)");
  for (VectorType *u : {&rough, &smooth})
    box.advance(0, 0.002, *u);
  expect_below(
      largest_difference(program.dofs, *box.subgrid_field(0.002, rough),
                         Opaque<2>([](const Point<2> &p, double) { return exp(-0.45) * sin(15 * p[0]); })),
      2e-3);
  expect_below(
      largest_difference(program.dofs, *box.subgrid_field(0.002, smooth),
                         Opaque<2>([](const Point<2> &p, double) { return exp(-0.002) * cos(p[1]); })),
      2e-5);
}

BOOST_AUTO_TEST_CASE(a_mesh_or_an_element_that_is_no_uniform_box_is_refused) {
  const auto refuse = [](const std::function<void(BoxProgram<2> &)> &change, const std::string &part) {
    BoxProgram<2> program({8, 8}, {1, 1});
    change(program);
    expect_refusal([&] { BoxOperator<2>(program.dofs, {.rhs = {"laplace(u)"}, .boundaries = all_held(0)}); },
                   part);
  };
  refuse([](auto &program) { program.dofs.distribute_dofs(FE_Q<2>(2)); }, "the element is FE_Q<2>(2)");
  refuse([](auto &program) { program.dofs.distribute_dofs(FESystem<2>(FE_Q<2>(1), 2)); },
         "the element has 2 components");
  refuse([](auto &program) { GridTools::rotate(0.3, program.mesh); }, "do not lie along the axes");
  refuse([](auto &program) { program.mesh.refine_global(); }, "distribute_dofs() again");
  refuse(
      [](auto &program) {
        program.mesh.begin_active()->set_refine_flag();
        program.mesh.execute_coarsening_and_refinement();
        program.dofs.distribute_dofs(FE_Q<2>(1));
      },
      "differ in size");
  refuse([](auto &program) { program.mesh.begin_active()->face(0)->set_boundary_id(9); },
         "has the boundary ids 0 and 9");
  Triangulation<2> corner;
  GridGenerator::hyper_L(corner);
  DoFHandler<2> dofs(corner);
  dofs.distribute_dofs(FE_Q<2>(1));
  expect_refusal([&] { BoxOperator<2>(dofs, {.rhs = {"laplace(u)"}}); }, "do not fill a box");
}

BOOST_AUTO_TEST_CASE(conditions_and_data_that_cannot_be_meant_are_refused) {
  const BoxProgram<2> program({8, 8}, {1, 1});
  const auto refuse = [&](const std::function<void(BoxEquation &)> &change, const std::string &part) {
    BoxEquation equation{.rhs = {"laplace(u)"}, .boundaries = all_held(0)};
    change(equation);
    expect_refusal([&] { started(BoxOperator<2>(program.dofs, equation), 0); }, part);
  };
  refuse([](BoxEquation &one) { one.boundaries.pop_back(); }, "the boundary id 3 has no condition for u");
  refuse([](BoxEquation &one) { one.boundaries.push_back(Side::flux(7, 0)); },
         "no side has the boundary id 7");
  refuse([](BoxEquation &one) { one.boundaries.push_back(Side::flux(1, 0)); }, "two conditions");
  refuse([](BoxEquation &one) { one.boundaries.push_back(Side::flux(1, 0, "v")); }, "a field 'v'");
  refuse([](BoxEquation &one) { one.boundaries[0] = Side::periodic(0); }, "both must be periodic");
  refuse([](BoxEquation &one) { one.boundaries[0].datum = "1 - u"; }, "boundary id 0: only a wall's flux");
  refuse([](BoxEquation &one) { one.boundaries[2].datum = "1/y"; }, "boundary id 2");
  refuse([](BoxEquation &one) { one.rhs = {"k*laplace(u)"}; }, "'k'");
  refuse(
      [](BoxEquation &one) {
        one.forcing = Datum::point({0.5, 2});
      },
      "the forcing: the point at y = 2 lies outside");
  refuse([](BoxEquation &one) { one.forcing = Datum::separable("sin(t)"); }, "cannot depend on t");
  refuse([](BoxEquation &one) { one.forcing = Opaque<3>([](const Point<3> &, double) { return 1.; }); },
         "it is a Function<3>");
  refuse([](BoxEquation &one) { one.forcing = FunctionParser<2>("x*y"); }, "is gone");
  const bool is_first = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  refuse(
      [&](BoxEquation &one) {
        one.forcing = Opaque<2>(
            [&](const Point<2> &, double) { return is_first ? throw std::out_of_range("not here") : 0.; });
      },
      "whole box on every rank, and threw: not here");
}

BOOST_AUTO_TEST_CASE(a_state_that_is_not_the_operators_or_a_mesh_that_changed_is_refused) {
  BoxProgram<2> program({8, 8}, {1, 1});
  const BoxOperator<2> box(program.dofs, {.rhs = {"laplace(u) + u^2"}, .boundaries = all_periodic});
  VectorType u;
  box.initialize_dof_vector(u);
  expect_refusal([&] { box.advance(0, 1, u); }, "call project() first");
  box.project(2, u, 1);
  expect_refusal([&] { box.advance(0, 2, u); }, "starts at t = 1");
  BOOST_CHECK_THROW(box.advance(1, 2, u), RunError);
  BOOST_TEST(u.linfty_norm() == 2, boost::test_tools::tolerance(1e-12));
  std::vector<double> other(u.locally_owned_size() +
                            (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0 ? 1 : 0));
  expect_refusal([&] { box.evaluate(1, u, other); }, "entries on rank 0");
  VectorTools::interpolate(program.dofs, FunctionParser<2>("x"), u);
  expect_refusal([&] { box.advance(1, 1.1, u); }, "the two ends of a periodic axis");
  DoFRenumbering::Cuthill_McKee(program.dofs);
  expect_refusal([&] { box.advance(1, 1.1, u); }, "make a new BoxOperator");
}
