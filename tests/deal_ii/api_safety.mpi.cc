// What a program gives an operator is used or refused, and never ignored.

#include <holistic/holistic.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>

#include <boost/archive/text_iarchive.hpp>
#include <boost/archive/text_oarchive.hpp>
#include <boost/serialization/vector.hpp>
#include <boost/test/unit_test.hpp>

using namespace dealii;
using namespace holistic;
using State = LinearAlgebra::distributed::Vector<double>;
namespace tt = boost::test_tools;

namespace {

const Burgers heat{.viscosity = 1, .alpha = 0};

class Field : public Function<1> {
public:
  explicit Field(std::function<double(double, double)> function) : function(std::move(function)) {}
  double value(const Point<1> &x, unsigned int /*component*/) const override {
    return function(x[0], get_time());
  }

private:
  std::function<double(double, double)> function;
};

const Field zero([](double, double) { return 0; });
const Field smooth([](double x, double) { return std::sin(x); });
const Field rough([](double x, double) { return std::sin(x) + 0.3 * std::cos(16 * x); });

State projected(const Operator &op, const Function<1> &field, double t = 0, const Features &features = {}) {
  State u;
  op.initialize_dof_vector(u);
  op.project(field, u, t, features);
  return u;
}

/// The subgrid field at a place, which some rank has.
double value_at(const Operator &op, double t, const State &u, double x) {
  const auto field = op.subgrid_field(t, u);
  double value = -1e300;
  try {
    value = field->value(Point<1>(x));
  } catch (const InputError &) {
  }
  return Utilities::MPI::max(value, op.grid().communicator());
}

struct SerialMesh {
  SerialMesh() {
    GridGenerator::subdivided_hyper_cube(triangulation, 16, 0, 1);
    dofs.reinit(triangulation);
    dofs.distribute_dofs(FE_Q<1>(1));
  }
  Triangulation<1> triangulation;
  DoFHandler<1> dofs;
};

} // namespace

BOOST_AUTO_TEST_CASE(only_periodicity_passes_for_periodicity) {
  const SerialMesh mesh;
  const auto grid_with = [&](std::optional<double> weight, double offset, bool pins_inside = false) {
    AffineConstraints<double> constraints;
    constraints.add_line(16);
    if (weight)
      constraints.add_entry(16, 0, *weight);
    constraints.set_inhomogeneity(16, offset);
    if (pins_inside)
      constraints.add_line(5);
    constraints.close();
    return MacroGrid(mesh.dofs, constraints);
  };
  BOOST_TEST(grid_with(1, 0).domain().periodic());
  BOOST_CHECK_THROW(grid_with(std::nullopt, 0), InputError);
  BOOST_CHECK_THROW(grid_with(-1, 0), InputError);
  BOOST_CHECK_THROW(grid_with(1, 0.5), InputError);
  BOOST_CHECK_THROW(grid_with(1, 0, true), InputError);
}

BOOST_AUTO_TEST_CASE(each_vector_keeps_its_own_slip_and_start) {
  const HolisticOperator op(MacroGrid(Domain{}), heat, Forcing::expression("5*cos(16*x)"));
  State first = projected(op, rough);
  const State copy = first;
  op.advance(0, 0.002, first);
  const double at_start = value_at(op, 0, copy, 0), later = value_at(op, 0.002, first, 0);
  BOOST_TEST(later == 0.3 * std::exp(-0.512) + 5. / 256 * (1 - std::exp(-0.512)), tt::tolerance(0.01));

  const State second = projected(op, smooth, 0.001);
  BOOST_TEST(value_at(op, 0.002, first, 0) == later);
  BOOST_TEST(std::abs(value_at(op, 0.001, second, 0)) < 1e-3);
  op.restore_slip(copy, op.slip_of(first));
  BOOST_TEST(value_at(op, 0, copy, 0) == at_start);
}

BOOST_AUTO_TEST_CASE(a_copy_keeps_its_slip_when_its_vector_is_used_again) {
  const HolisticOperator op(MacroGrid(Domain{}), heat);
  State u = projected(op, rough);
  State copy = u;
  op.advance(0, 0.001, u);
  op.project(smooth, u);
  op.advance(0, 0.002, copy);
  BOOST_TEST(value_at(op, 0.002, copy, 0) == 0.3 * std::exp(-0.512), tt::tolerance(0.01));

  op.project(zero, u);
  const State forgotten = u;
  for (int i = 1; i <= 70; ++i)
    op.project(smooth, u, i);
  BOOST_CHECK_THROW(op.subgrid_field(0, forgotten), InputError);
}

BOOST_AUTO_TEST_CASE(a_wrong_size_on_one_rank_is_refused_on_all) {
  const HolisticOperator op(MacroGrid(Domain{}), heat, {}, {.form = Form::finite_volume});
  State u = projected(op, smooth), rate = u;
  std::vector<double> wrong(u.locally_owned_size() +
                            (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0 ? 1 : 0));
  for (const auto &call : std::vector<std::function<void()>>{
           [&] { op.evaluate(0, wrong, rate); }, [&] { op.evaluate(0, u, wrong); },
           [&] { op.project(smooth, wrong); }, [&] { op.advance(0, 1, wrong); },
           [&] { op.stable_step(wrong); }, [&] { op.cell_reynolds_number(0, wrong); },
           [&] { op.subgrid_field(0, wrong); }, [&] { op.face_fluxes(0, u, rate, wrong); },
           [&] { op.jacobian(0, wrong); }, [&] { op.jacobian(0, u).vmult(wrong, u); },
           [&] { op.slip_of(wrong); }})
    BOOST_CHECK_THROW(call(), InputError);
}

BOOST_AUTO_TEST_CASE(a_saved_slip_serves_a_new_operator) {
  for (const Form form : {Form::grid_value, Form::finite_volume}) {
    const MacroGrid grid(Domain{.n_elements = 15, .boundaries = Boundaries{}});
    const auto make = [&] {
      return HolisticOperator(grid, GeneralEquation{.rhs = "((30 + u)*u_x)_x"}, {},
                              {.form = form, .width = 2});
    };
    const HolisticOperator old = make(), fresh = make();
    const State u = projected(old, rough, 3);
    State loaded;
    fresh.initialize_dof_vector(loaded);
    loaded = u;
    std::stringstream file;
    {
      const Slip slip = old.slip_of(u);
      boost::archive::text_oarchive(file) << slip;
    }
    Slip slip;
    boost::archive::text_iarchive(file) >> slip;
    BOOST_TEST(std::abs(value_at(fresh, 3, loaded, 2.75) - value_at(old, 3, u, 2.75)) > 0.05);
    fresh.restore_slip(loaded, slip);
    for (const double x : {0.1, 2.75, 6.2})
      BOOST_TEST(value_at(fresh, 3.0001, loaded, x) == value_at(old, 3.0001, u, x));
    slip.amplitudes.pop_back();
    BOOST_CHECK_THROW(fresh.restore_slip(loaded, slip), InputError);
  }
}

BOOST_AUTO_TEST_CASE(a_slip_of_the_first_format_still_loads) {
  std::istringstream file(
      "22 serialization::archive 18 0 0 1 0.5 0 0 0 0 5 0 2 0 0 0 2 0 0 0 2 0 0 0 2 0 0.25 0.25 2 0 0 0 0 0");
  Slip slip;
  boost::archive::text_iarchive(file) >> slip;
  const HolisticOperator op(MacroGrid(Domain{.n_elements = 2}, MPI_COMM_SELF), heat);
  const State u = projected(op, zero);
  op.restore_slip(u, slip);
  // Amplitude 3 is that of cos 2πξ.
  BOOST_TEST(value_at(op, 0.5, u, 0) - value_at(op, 0.5, u, std::numbers::pi / 2) == 0.5,
             tt::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_function_is_read_at_the_time_given_and_left_at_its_own) {
  Field growing(
      [](double x, double t) { return t > 5 ? throw std::domain_error("late") : t * (2 + std::sin(x)); });
  growing.set_time(1);
  const HolisticOperator op(MacroGrid(Domain{}), heat, std::as_const(growing));
  State u = projected(op, growing, 2), rate = u;
  BOOST_TEST(u.mean_value() == 4, tt::tolerance(1e-9));
  op.project(growing, u);
  BOOST_TEST(u.mean_value() == 2, tt::tolerance(1e-9));
  BOOST_CHECK_THROW(op.evaluate(6, u, rate), std::domain_error);
  BOOST_TEST(growing.get_time() == 1);
  static_assert(!std::is_constructible_v<Forcing, Field>, "a temporary would dangle");
}

BOOST_AUTO_TEST_CASE(an_operator_refuses_a_mesh_that_has_changed_and_outlives_one_that_is_gone) {
  const std::vector<std::function<void(SerialMesh &)>> changes{
      [](SerialMesh &mesh) { DoFRenumbering::Cuthill_McKee(mesh.dofs, true); },
      [](SerialMesh &mesh) { mesh.triangulation.refine_global(); },
      [](SerialMesh &mesh) { mesh.triangulation.refine_global(), mesh.dofs.distribute_dofs(FE_Q<1>(1)); }};
  for (const auto &change : changes) {
    SerialMesh mesh;
    const HolisticOperator op(MacroGrid(mesh.dofs, Boundaries{}), heat);
    State u = projected(op, smooth), rate = u;
    change(mesh);
    BOOST_CHECK_THROW(op.evaluate(0, u, rate), InputError);
    BOOST_CHECK_THROW(op.advance(0, 1, u), InputError);
    BOOST_CHECK_THROW(op.initialize_dof_vector(u), InputError);
  }
  const HolisticOperator orphan(MacroGrid(SerialMesh().dofs), heat);
  BOOST_TEST(projected(orphan, Field([](double, double) { return 2; })).mean_value() == 2,
             tt::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(advance_checks_the_diffusivity) {
  const HolisticOperator op(MacroGrid(Domain{}), GeneralEquation{.rhs = "u*u_xx - 1"}, {}, {.width = 1});
  State u = projected(op, Field([](double x, double) { return 1 + std::sin(x) / 10; }));
  BOOST_CHECK_EXCEPTION(op.advance(0, 2, u), RunError, [](const RunError &error) {
    return std::string(error.what()).find("is negative") != std::string::npos;
  });
}

BOOST_AUTO_TEST_CASE(named_features_are_not_missed) {
  const auto pulse = [](double t) { return t > 5 && t < 5.001 ? 1000. : 0.; };
  const auto peak = [](double x) {
    return std::exp(-std::pow((x - 0.3) / 1e-6, 2)) / (1e-6 * std::sqrt(std::numbers::pi));
  };
  const Features features{.times = {5, 5.001}, .places = {0.3}};
  const Field source([&](double x, double t) { return peak(x) * pulse(t); });
  const auto final_value = [&](const Forcing &forcing, std::function<double(double)> gradient,
                               const Function<1> &initial) {
    const Boundaries ends{{BoundaryCondition::Kind::gradient},
                          {BoundaryCondition::Kind::gradient, std::move(gradient)}};
    const HolisticOperator op(MacroGrid(Domain{0, 1, 10, ends}), heat, forcing);
    State u = projected(op, initial, 0, features);
    op.advance(0, 8, u);
    return u.mean_value();
  };
  const auto none = [](double) { return 0.; };
  for (const double value :
       {final_value(Forcing(source, features), none, zero),
        final_value(Forcing::function(
                        with_features([&](double x, double t) { return peak(x) * pulse(t); }, features)),
                    none, zero),
        final_value(Forcing::point(0.3, "1000*(t > 5 && t < 5.001)"), none, zero),
        final_value({}, with_features(pulse, features), zero),
        final_value({}, none, Field([&](double x, double) { return peak(x); }))})
    BOOST_TEST(value == 1, tt::tolerance(0.002));
}

BOOST_AUTO_TEST_CASE(the_estimate_sees_what_a_programs_own_stepper_got_wrong) {
  const HolisticOperator op(MacroGrid(Domain{}), heat);
  State u = projected(op, smooth), rate = u;
  for (int step = 0; step < 25; ++step) {
    op.evaluate(0.04 * step, u, rate);
    u.add(0.04, rate);
  }
  const ErrorEstimate estimate = op.estimate_error(smooth, 0, 1, u);
  const double error = (std::exp(-1.) - std::pow(0.96, 25)) / (2 * std::exp(-1.));
  BOOST_TEST((estimate.relative > error && estimate.relative < 1.5 * error));
}
