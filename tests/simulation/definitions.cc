// `definitions`, and vector calculus, in parameter files.

#include "compatibility/format.h"
#include "simulation/runs.h"
#include "support/data.h"

#include <cmath>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

/// u = exp(−νk²t) sin kx.
const std::string decay = R"(
definitions: {mode: exp(-rate*t)*sin(k*x), rate: nu*k^2, nu: 0.1, k: 2, T: 1}
equation: {type: general, rhs: nu*laplace(u)}
domain: {right: 1, elements: 8*k, boundary: {left: {value: 0}, right: {value: exp(-rate*t)*sin(k)}}}
initial: {expression: mode}
time: {end: T}
compare: {exact: mode}
)";

std::string refusal_of(const std::string &text, const Overrides &overrides = {}) {
  return refusal_from([&] { parse_setup(text, "f.yaml", overrides); });
}

} // namespace

BOOST_AUTO_TEST_CASE(one_definition_changes_every_key_that_uses_it) {
  const fs::path directory = scratch_directory("decay");
  run_on(1, decay, directory, {"definitions.k=3"});
  const auto rows = read_csv(directory / "solution.csv");
  BOOST_TEST(rows.size() == 2U * 25);
  for (const auto &row : rows) {
    const double exact = std::exp(-0.9 * std::stod(row[0])) * std::sin(3 * std::stod(row[1]));
    BOOST_TEST(std::abs(std::stod(row[2]) - exact) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_file_gives_the_bytes_of_its_definitions_written_out) {
  const std::string named = R"yaml(
definitions: {D: 1 + u^2, a: 1/2, shape: 1 + cos(3*x), ramp: "min(t, a)"}
equation: {type: general, rhs: "div(D*grad(u)) - r*dot(grad(u), grad(u)) + D_x", constants: {r: a}}
domain: {elements: 12}
scheme: {width: 2*a, nonlinear_order: 1}
initial: {expression: a*shape}
forcing:
  - {expression: ramp*shape, epsilon: a}
  - {type: lorenz, profile: shape, epsilon: a/100}
  - {type: point, at: 2*a, strength: ramp}
time: {end: a/5}
)yaml";
  const std::string plain = R"yaml(
equation: {type: general, rhs: ((1 + u^2)*u_x)_x - r*u_x^2 + (1 + u^2)_x, constants: {r: 0.5}}
domain: {elements: 12}
scheme: {width: 1, nonlinear_order: 1}
initial: {expression: 0.5*(1 + cos(3*x))}
forcing:
  - {expression: "min(t, 0.5)*(1 + cos(3*x))", epsilon: 0.5}
  - {type: lorenz, profile: 1 + cos(3*x), epsilon: 0.005}
  - {type: point, at: 1, strength: "min(t, 0.5)"}
time: {end: 0.1}
)yaml";
  const fs::path directory = scratch_directory("written_out");
  run_on(1, named, directory / "named");
  run_on(1, plain, directory / "plain");
  expect_same_frames(directory / "plain", directory / "named");
}

BOOST_AUTO_TEST_CASE(resolved_parameters_keep_their_definitions_and_gain_none) {
  const std::string resolved = emit_yaml(parse_setup(decay).resolved);
  BOOST_TEST(emit_yaml(parse_setup(resolved).resolved) == resolved);
  BOOST_TEST(!parse_setup("time: {end: 1}").resolved.find("definitions"));
}

BOOST_AUTO_TEST_CASE(a_restart_refuses_only_the_definitions_that_its_state_depends_on) {
  const fs::path directory = scratch_directory("restart");
  run_on(1, decay, directory);
  const auto restart = [&](const std::string &change) {
    return refusal_from([&] { run_on(1, decay, directory, {change}, StartMode::restart); });
  };
  expect_part(restart("definitions.nu=0.2"), "definitions.nu was 0.1, and is now 0.2");
  expect_part(restart("definitions.rate=1"), "definitions.rate was");
  BOOST_TEST(restart("definitions.T=2") == "accepted");
  BOOST_TEST(std::stod(read_csv(directory / "solution.csv").back()[0]) == 2);
}

BOOST_AUTO_TEST_CASE(a_bad_definition_is_named_once_with_its_cause) {
  for (const auto &[text, part] : std::vector<std::pair<std::string, std::string>>{
           {"definitions: {a: 1 + a}", "f.yaml:1: definitions.a: 'a' is defined by itself"},
           {"definitions: {a: b, b: 2*a}\ntime: {end: b}", "'a' is defined by itself"},
           {"definitions: {a: b + 1, b: 2*(3}\ntime: {end: a}", "definitions.b: "},
           {"definitions: {a: 1/b, b: 0}", "not a finite number"},
           {"definitions: {a: }\ntime: {end: a}", "definitions.a: has no value"},
           {"definitions: {x: 1}", "already has a meaning"},
           {"definitions: {u_x: 1}", "already has a meaning"},
           {"definitions: {sin: 1}", "cannot be called 'sin'"},
           {"definitions: {two words: 1}", "cannot be called 'two words'"},
           {"definitions: {a: 0,5}", "write decimals with a point"},
           {"definitions: {a:1}", "space"},
           {"definitions: [a, b]", "must be a map"},
           {"definitions: {a: sin(x)}\ntime: {end: a}", "f.yaml:2: time.end: "},
           {"definitions: {a: u}\ninitial: {expression: a}", "initial.expression: "},
           {"definitions: {a: x}\nforcing: {type: point, at: 1, strength: a}", "cannot depend on x"},
           {"definitions: {a: 1}\nequation: {type: general, rhs: a*u_xx, constants: {a: 2}}", "in one place"},
           {"equation: {type: general, rhs: u_xx + (u)_y}", "the domain has no axis y"}}) {
    const std::string message = refusal_of(text);
    expect_part(message, part);
    BOOST_TEST(message.find("mistakes") == std::string::npos, message);
  }
}

BOOST_AUTO_TEST_CASE(setting_a_definition_that_nothing_uses_is_refused) {
  expect_part(refusal_of(decay, {"definitions.mu=2"}), "no key uses this definition");
  BOOST_TEST(refusal_of(decay + "forcing: {expression: mu}", {"definitions.mu=2"}) == "accepted");
  BOOST_TEST(refusal_of("definitions: {spare: 1}") == "accepted");
}

BOOST_AUTO_TEST_CASE(definitions_that_double_are_refused_before_they_fill_the_memory) {
  std::string text = "definitions:\n  a0: x\n";
  for (int i = 1; i < 50; ++i)
    text += fmt::format("  a{0}: a{1} + a{1}\n", i, i - 1);
  expect_part(refusal_of(text), "with its definitions written out, the formula is too long");
}
