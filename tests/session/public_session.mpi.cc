// The public Session, against exact solutions on a line, a box and a medium.

#include "support/refusals.h"

#include <holistic/session.h>

#include <boost/test/unit_test.hpp>

#include <numbers>

using namespace holistic;
using namespace holistic::testing;

namespace {

constexpr double pi = std::numbers::pi;

/// Each is exp(−t) sin x, or on the medium its averages.
const std::vector<std::pair<std::string, std::string>> decaying_sines{
    {"series", "equation: {type: general, rhs: {T: T_xx}}\ndomain: {elements: 24}"},
    {"tensor",
     "equation: {type: general, rhs: {T: laplace(T)}}\ndomain: {x: [0, 2*pi], y: [0, 2], elements: [24, 8]}"},
    {"computed",
     "equation: {type: general, rhs: {T: div((2 + cos(pi*y))*grad(T))}, capacity: 2 + cos(pi*y)}\n"
     "domain: {x: [0, 2*pi], y: [0, 2], elements: [24, 8]}\nscheme: {construction: computed, store: none}"}};

Session session_of(const std::string &text, const std::vector<std::string> &overrides = {}) {
  return Session::from_text(text + "\ninitial: {expression: sin(x)}\ntime: {end: 1}", overrides);
}

double error_of(const Session &session, const State &state, int n_parts = 1) {
  const FieldValues field = session.field(state, "T", n_parts);
  const double half = pi / 24 / n_parts, blur = field.are_averages ? std::sin(half) / half : 1;
  double largest = 0;
  for (std::size_t i = 0; i < field.values.size(); ++i) {
    const double x = field.coordinates[0][i % field.coordinates[0].size()];
    largest = std::max(largest, std::abs(field.values[i] - blur * std::exp(-state.time()) * std::sin(x)));
  }
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return largest;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_state_follows_the_exact_solution_and_knows_its_error) {
  for (const auto &[construction, text] : decaying_sines)
    BOOST_TEST_CONTEXT(construction) {
      const Session session = session_of(text);
      BOOST_TEST(session.construction() == construction);
      State state = session.start();
      for (const double t : {0., 0.013, 0.5, 1.}) {
        session.advance(state, t);
        BOOST_TEST(error_of(session, state) < 2e-4);
        BOOST_TEST(error_of(session, state, 2) < 5e-4);
      }
      BOOST_TEST(session.estimate_error(state).relative.value() < 3e-4);
      BOOST_TEST(session.warnings().empty());

      State rough = session.start();
      session.advance_with(rough, 1, {.method = "imex", .step = 1});
      const double error = error_of(session, rough);
      BOOST_TEST(error > 2e-4);
      BOOST_TEST(session.estimate_error(rough).absolute == error, boost::test_tools::tolerance(0.6));
    }
}

BOOST_AUTO_TEST_CASE(a_copy_of_a_state_goes_its_own_way) {
  for (const auto &[construction, text] : decaying_sines) {
    const Session session = session_of(text);
    State first = session.start();
    session.advance(first, 0.25);
    State second = first;
    session.advance(first, 1);
    BOOST_TEST(second.time() == 0.25);
    session.advance(second, 0.5);
    BOOST_TEST(std::max(error_of(session, first), error_of(session, second)) < 2e-4, construction);
  }
}

BOOST_AUTO_TEST_CASE(a_steady_state_has_its_measures) {
  const Session session = Session::from_text(R"yaml(
equation: {type: general, rhs: ((1 + (x > 0.5))*u_x)_x}
domain: {x: [0, 1], boundary: {left: {value: 0}, right: {value: 3}}}
time: steady
measures: {flow: {flux: u, through: right}}
)yaml");
  BOOST_TEST(session.measures(session.steady_state()).at("flow") == 4, boost::test_tools::tolerance(1e-6));
  expect_refusal([] { session_of(decaying_sines[0].second).steady_state(); }, "time: steady");
}

BOOST_AUTO_TEST_CASE(warnings_are_collected_on_every_rank) {
  const Session session = session_of(decaying_sines[0].second, {"domain.right=6"});
  BOOST_TEST_REQUIRE(session.warnings().size() == 1U);
  expect_part(session.warnings().front(), "not periodic");
}

BOOST_AUTO_TEST_CASE(mistakes_are_refused_and_leave_the_state_as_it_was) {
  const Session session = session_of(decaying_sines[0].second), other = session_of(decaying_sines[0].second);
  State state = session.start();
  session.advance(state, 0.5);
  expect_refusal([&] { session.advance(state, 2); }, "raise time.end");
  expect_refusal([&] { session.advance(state, 0.1); }, "goes forward");
  expect_refusal([&] { other.advance(state, 1); }, "not started by this session");
  expect_refusal([&] { session.field(state, "u"); }, "the fields are T");
  expect_refusal([&] { Session::from_text("time: {ned: 1}"); }, "did you mean 'end'");
  expect_refusal([&] { Session::from_file("no_such.yaml"); }, "no_such.yaml");
  BOOST_TEST((state.time() == 0.5 && error_of(session, state) < 2e-4));

  const std::string runaway = "equation: {type: general, rhs: {T: T_xx + 50*T^2}}";
  BOOST_CHECK_THROW(session_of(runaway), RunError);
  const Session blowing = session_of(runaway + "\noutput: {estimate_error: false}");
  State doomed = blowing.start();
  BOOST_CHECK_THROW(blowing.advance(doomed, 1), RunError);
  BOOST_TEST(doomed.time() == 0);
}
