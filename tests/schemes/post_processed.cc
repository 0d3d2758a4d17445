// The peers that add the response of short waves to each frame.

#include "baselines/factory.h"
#include "support/boxes.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"

#include <boost/test/unit_test.hpp>

using namespace holistic;
using namespace holistic::testing;

namespace {

const std::string differences = "scheme={type: finite-difference, order: 6, post_process: true}";

std::vector<std::string> peers() {
  if (!has_spectral_scheme())
    return {differences};
  return {differences, "scheme={type: spectral, post_process: true}",
          "scheme={type: spectral, post_process: true, plans: measured}"};
}

std::string example(const std::string &name) {
  return contents_of(source_path("parameters/" + name + ".yaml"));
}

} // namespace

BOOST_AUTO_TEST_CASE(a_linear_problem_gets_its_exact_answer_on_the_grid_and_between_its_points) {
  const std::string text = R"(
equation: {type: general, rhs: 2*laplace(u) - 3*u_y}
domain: {x: [1, 1 + 2*pi], y: [-pi, pi], elements: [8, 6]}
initial: {expression: 0}
forcing: {expression: 1220*sin(21*x + 13*y - 5*t) + 34*cos(21*x + 13*y - 5*t)}
time: {end: 0.2}
output: {interval: 0.1}
)";
  for (const std::string &peer : peers())
    for (const int n_parts : {1, 3})
      BOOST_TEST(solve_box(text, {peer}, n_parts).error("sin(21*x + 13*y - 5*t)") < 1e-12);
}

BOOST_AUTO_TEST_CASE(they_follow_weak_forcing_and_miss_what_strong_forcing_does_to_the_flow) {
  const std::string weak = example("benchmarks/subgrid");
  const Truth truth =
      solve_box(weak, {"scheme={type: finite-difference, order: 6}", "domain.elements=384", "time.step=auto"})
          .truth();
  for (const std::string &peer : peers()) {
    BOOST_TEST(solve_box(weak, {peer}).errors(truth).relative_rms == 0.0049,
               boost::test_tools::tolerance(0.03));
    const BoxRun strong = solve_box(example("boxes/stirred_burgers"), {peer, "domain.accuracy=0.02"});
    const double error = strong.errors(read_square("stirred_burgers.csv")).relative_rms;
    BOOST_TEST((error > 0.04 && error < 0.1), error);
    expect_part(strong.estimate.note, "post-processing leaves out");
  }
}

BOOST_AUTO_TEST_CASE(walls_and_a_varying_factor_are_refused) {
  const std::string text = "forcing: {expression: sin(40*x)}\ntime: {end: 0.01}";
  expect_refusal(
      [&] {
        solve_box(text, {differences, "domain.boundary={all: {value: 0}}"});
      },
      "needs a periodic domain");
  expect_refusal(
      [&] {
        solve_box(text, {differences, "equation={type: general, rhs: u_xx, forcing_factor: u}"});
      },
      "constant equation.forcing_factor");
}
