// A deal.II program that uses all of the first release's API, with its structs filled by name and by
// position. It must build and pass, unchanged, with every later release. Its argument is the folder of stored
// files.

#include <holistic/holistic.h>

#include <deal.II/base/mpi.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <cmath>
#include <iostream>

using namespace holistic;
using Distributed = dealii::LinearAlgebra::distributed::Vector<double>;
using Trilinos = dealii::TrilinosWrappers::MPI::Vector;
using Serial = dealii::Vector<double>;

namespace {

constexpr double length = 2 * std::numbers::pi;
constexpr double end_time = 0.5;
int n_failures = 0;

void expect(bool holds, const std::string &claim) {
  if (!holds) {
    std::cerr << "Failed: " << claim << '\n';
    ++n_failures;
  }
}

void expect_below(double value, double bound, const std::string &name) {
  std::cout << name << ": " << value << '\n';
  expect(std::abs(value) < bound, name);
}

template <typename Error, typename Action>
void expect_throw(const Action &action, const std::string &claim) {
  try {
    action();
    expect(false, claim);
  } catch (const Error &error) {
    expect(*static_cast<const std::runtime_error &>(error).what() != '\0', claim);
  }
}

/// It solves Burgers' equation, with ν = α = 1, under the forcing below.
double exact(double x, double t) {
  return 1 + 0.5 * std::sin(x - t);
}

double phi(double x, double t) {
  return 0.5 * std::sin(x - t) + 0.125 * std::sin(2 * (x - t));
}

const std::vector<Wave> waves{{.amplitude = 0.5, .wavenumber = 1, .frequency = -1, .phase = 0},
                              {0.125, 2, -2, 0}};

struct Field : dealii::Function<1> {
  explicit Field(double (*formula)(double, double)) : formula(formula) {}
  double value(const dealii::Point<1> &x, unsigned int /*component*/ = 0) const override {
    return formula(x[0], get_time());
  }
  double (*formula)(double, double);
};

const Field initial(exact);

MacroGrid serial_grid(const std::optional<Boundaries> &ends = std::nullopt) {
  return MacroGrid(Domain{0, length, 32, ends}, MPI_COMM_SELF);
}

Serial solution_by(const Operator &model, std::optional<double> step = std::nullopt) {
  Serial u;
  model.initialize_dof_vector(u);
  model.project(initial, u, 0);
  model.advance(0, end_time, u, step);
  return u;
}

double error_of(const Operator &model) {
  const std::unique_ptr<dealii::Function<1>> field = model.subgrid_field(end_time, solution_by(model));
  double error = 0;
  for (int j = 0; j < 32; ++j) {
    const double x = j * model.grid().domain().spacing();
    error = std::hypot(error, field->value(dealii::Point<1>(x)) - exact(x, end_time));
  }
  return error / std::sqrt(32.);
}

void use_equations() {
  const std::map<std::string, double> constants{{"nu", 1}};
  for (const Equation &equation :
       {Equation(Burgers{.viscosity = 1, .alpha = 1}), Equation(Burgers{1, 1}),
        Equation(GeneralEquation{.rhs = "nu*u_xx - u*u_x", .constants = constants, .forcing_factor = "1"}),
        Equation(GeneralEquation{"u_xx - u*u_x", {}, "1"}),
        Equation(ConservationLaw{.flux = "u^2/2 - nu*u_x", .constants = constants})})
    expect_below(error_of(HolisticOperator(serial_grid(), equation, waves)), 1e-6, "an equation's error");
  const Equation lattice = LatticeBurgers{.viscosity = 1, .alpha = 1};
  expect(std::variant_size_v<Equation> == 4 && lattice.index() == 3, "visitors of Equation still compile");
  expect_below(error_of(HolisticOperator(serial_grid(), lattice, waves, {.refinement = 2, .levels = 1})),
               1e-3, "a lattice's error");
}

void use_forcings(const std::filesystem::path &stored) {
  Field function(phi);
  const Forcing first = Forcing::expression("a*sin(x - t)", {{"a", 0.5}});
  for (const Forcing &forcing :
       {Forcing(waves), Forcing(function), Forcing(std::shared_ptr<dealii::Function<1>>(new Field(phi))),
        Forcing::function(phi), first + 0.125 * Forcing::expression("sin(2*(x - t))")})
    expect_below(error_of(HolisticOperator(serial_grid(), Burgers{}, forcing)), 1e-6, "a forcing's error");
  expect(first && !Forcing(), "only a forcing is true");

  // The table is φ = 2t, so the mean grows by t².
  const HolisticOperator tabled(serial_grid(), Burgers{}, Forcing::table(stored / "table.csv"));
  expect_below(solution_by(tabled).mean_value() - 1 - end_time * end_time, 1e-8, "the mean under a table");
  expect_throw<RunError>(
      [&] {
        Serial u = solution_by(tabled), rate(u);
        tabled.evaluate(100, u, rate);
      },
      "a table ends");

  const auto under = [](const Forcing &forcing) {
    return solution_by(HolisticOperator(serial_grid(), Burgers{}, 0.01 * forcing), 0.005);
  };
  const LorenzOptions lorenz{.seed = 1, .n_points = 32, .profile = "", .initial = {5, 8, 10}, .speed = 1};
  expect(under(Forcing::lorenz(lorenz)) == under(Forcing::lorenz()), "Lorenz options keep their defaults");
  expect(under(Forcing::lorenz({2, 32, "", {5, 8, 10}, 1})) != under(Forcing::lorenz()), "seeds matter");
  expect(under(Forcing::white_noise(0.005, 1)) == under(Forcing::white_noise(0.005)), "noise repeats");
}

void use_options(const std::filesystem::path &stored) {
  const HolisticOptions by_name{.form = Form::grid_value,
                                .width = 3,
                                .nonlinear_order = 2,
                                .forcing_order = 1,
                                .quadratic = Quadratic::strong,
                                .highest_mode = 2,
                                .projection = Projection::whole_element,
                                .total_order = std::nullopt,
                                .preset = Preset::none,
                                .closure = {},
                                .coupling = 1,
                                .shock_blend = true,
                                .refinement = 2,
                                .levels = 1,
                                .reference_diffusivity = std::nullopt};
  const HolisticOptions by_position{
      {}, 3, 2, 1, Quadratic::strong, 2, Projection::whole_element, {}, Preset::none, {}, 1, true, 2, 1, {}};
  const Serial by_default = solution_by(HolisticOperator(serial_grid(), Burgers{}, waves));
  for (const HolisticOptions &options : {by_name, by_position})
    expect(solution_by(HolisticOperator(serial_grid(), Burgers{}, waves, options)) == by_default,
           "options keep their order and defaults");

  for (const HolisticOptions &options :
       {HolisticOptions{.width = 2, .projection = Projection::half_element},
        HolisticOptions{.closure = stored / "closure.yaml"},
        HolisticOptions{.preset = Preset::paper_low_order}, HolisticOptions{.preset = Preset::paper_strong},
        HolisticOptions{.quadratic = Quadratic::weak, .preset = Preset::paper_strong},
        HolisticOptions{.quadratic = Quadratic::drift, .preset = Preset::paper_strong}})
    expect_below(error_of(HolisticOperator(serial_grid(), Burgers{}, waves, options)), 2e-3,
                 "a closure's error");
  expect(HolisticOperator(serial_grid(), Burgers{}, waves, {.preset = Preset::paper_single_mode}).form() ==
             Form::grid_value,
         "the paper's models have grid values");
  expect_throw<InputError>([] { HolisticOperator(serial_grid(), Burgers{}, {}, {.width = 0}); },
                           "a width of 0 is refused");
}

void use_other_schemes() {
  const BaselineOptions sixth{.type = Baseline::finite_difference, .order = 6, .hat_weighted = false};
  for (const BaselineOptions &options :
       {sixth, BaselineOptions{Baseline::finite_difference, 2, true}, BaselineOptions{Baseline::weno5}})
    expect_below(error_of(BaselineOperator(serial_grid(), Burgers{}, waves, options)), 3e-3,
                 "a baseline's error");
  expect_throw<InputError>(
      [] { BaselineOperator(serial_grid(Boundaries{}), Burgers{}, {}, {Baseline::spectral}); },
      "Fourier modes need a periodic domain");
  const std::unique_ptr<Operator> elements = std::make_unique<OverlappingElementOperator>(
      serial_grid(), Burgers{}, waves, OverlappingOptions{.coupling = 1, .points = 9});
  expect_below(error_of(*elements), 1e-6, "overlapping elements' error");

  const Boundaries ends{
      .left = {.kind = BoundaryCondition::Kind::value, .data = [](double t) { return exact(0, t); }},
      .right = {BoundaryCondition::Kind::gradient, [](double t) { return 0.5 * std::cos(t); }}};
  expect(!serial_grid(ends).domain().periodic(), "ends make a domain bounded");
  expect_below(error_of(HolisticOperator(serial_grid(ends), Burgers{}, waves)), 1e-5,
               "the error between ends");
}

void use_a_mesh() {
  const MacroGrid plain(Domain{.left = 0, .right = length, .n_elements = 32, .boundaries = std::nullopt});
  expect(plain.communicator() != MPI_COMM_NULL && !plain.form(), "a plain grid has ranks and no form");
  expect(MacroGrid::left_boundary_id == 10 && MacroGrid::right_boundary_id == 11, "boundary ids stay");
  for (const Form form : {Form::grid_value, Form::finite_volume}) {
    dealii::parallel::fullydistributed::Triangulation<1> triangulation(MPI_COMM_WORLD);
    dealii::DoFHandler<1> dofs;
    dealii::AffineConstraints<double> periodicity;
    plain.make_mesh(triangulation, dofs, periodicity, form);
    const MacroGrid grid = form == Form::grid_value ? MacroGrid(dofs, periodicity) : MacroGrid(dofs);
    const HolisticOperator model(grid, Burgers{});
    expect(grid.form() == form && model.form() == form && !model.kernel_name().empty(),
           "the mesh sets the form");

    Distributed u, rate, product;
    for (Distributed *vector : {&u, &rate, &product})
      model.initialize_dof_vector(*vector);
    model.interpolate(initial, u, 0);
    model.evaluate(0, InputVector(u), OutputVector(rate));
    expect_below(model.cell_reynolds_number(0, u) / (1.5 * length / 32) - 1, 0.01, "the Reynolds number");
    expect(model.stable_step(u) > 0.005 && model.stable_step(u) < 0.03, "the stable step is near H²/2");

    // Adding a constant c to u adds −c u_x to the rate, whose largest value is c/2.
    Distributed constant(u);
    constant = 1;
    jacobian_operator(model, 0, u).vmult(product, constant);
    expect_below(product.linfty_norm() - 0.5, 0.01, "the Jacobian of a shift");
    Trilinos ones, assembled, applied;
    for (Trilinos *vector : {&ones, &assembled, &applied})
      model.initialize_dof_vector(*vector);
    ones = 1;
    const Jacobian jacobian = model.jacobian(0, u);
    dealii::TrilinosWrappers::SparseMatrix matrix;
    jacobian.assemble(matrix, -2, 1);
    matrix.vmult(assembled, ones);
    jacobian.vmult(applied, ones);
    assembled.add(2, applied, -1, ones);
    expect_below(assembled.linfty_norm(), 1e-10, "the assembled Jacobian");

    if (form == Form::finite_volume) {
      Distributed left(u), right(u);
      model.face_fluxes(0, u, left, right);
      rate.add(-32 / length, left, 32 / length, right);
      expect_below(rate.linfty_norm(), 1e-10, "the balance of fluxes");
    }
  }
}

void use_transfers() {
  const LatticeHierarchy hierarchy(MacroGrid(Domain{.n_elements = 4}, MPI_COMM_SELF), 2, 1);
  std::vector<double> fine(4 * hierarchy.points_per_element()), coarse(4);
  fine[3] = 4;
  hierarchy.restrict_forcing(fine, coarse);
  expect_below(std::abs(coarse[1] - 1) + std::abs(coarse[2] - 1), 1e-12, "the restriction");
  hierarchy.prolong_field(coarse, std::span(fine));
  expect_below(fine[2] - coarse[1], 1e-12, "the prolongation");

  dealii::AffineConstraints<double> constraints;
  const auto dofs = [](std::uint64_t j) {
    return ElementDofs{.left = 3 * j, .centre = 3 * j + 1, .right = 3 * j + 2};
  };
  make_coupling_constraints({.n_elements = 3}, 0.25, dofs, constraints);
  constraints.close();
  Serial u{0., 4., 0., 0., 8., 0., 0., 16., 0.};
  constraints.distribute(u);
  expect(u[2] == 5, "an element's end mixes two centres");
}

} // namespace

int main(int argc, char **argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const std::filesystem::path stored = argc > 1 ? argv[1] : ".";
  use_equations();
  use_forcings(stored);
  use_options(stored);
  use_other_schemes();
  use_a_mesh();
  use_transfers();
  return n_failures == 0 ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
