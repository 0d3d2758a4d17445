// Parameter files, commands and plugins on boxes.

#include "frontends/plots/figures.h"
#include "frontends/studies/comparison.h"
#include "runs.h"
#include "support/boxes.h"

#include <holistic/plugin.h>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

const std::string pair_of_fields = R"(
equation: {type: general, rhs: {u: laplace(u), v: 2*u}}
domain: {x: [0, 2*pi], y: [0, 2*pi], elements: 12}
initial: {expression: {u: sin(x)*cos(y)}}
time: {end: 0.4}
output: {interval: 0.1}
)";

std::string output_of(const std::vector<std::string> &arguments, int n_ranks = 1) {
  std::vector<std::string> command{build_path("holistic").string()};
  command.insert(command.end(), arguments.begin(), arguments.end());
  Process process(command, n_ranks);
  BOOST_TEST(process.wait() == 0);
  BOOST_TEST(process.errors().find("warning") == std::string::npos, process.errors());
  return process.output();
}

} // namespace

BOOST_AUTO_TEST_CASE(mistakes_name_their_key_and_cause) {
  for (const auto &[setting, cause] : std::vector<std::pair<std::string, std::string>>{
           {"domain.elements=[4, 4, 4]", "domain.elements: give one number, or one for each of the 2 axes"},
           {"domain.y=[1, 0]", "domain.y: the domain is reversed"},
           {"domain.y=1", "domain.y: give the two ends"},
           {"domain={x: [0, 1], z: [0, 1]}", "domain.y: is required"},
           {"domain.boundary={top: {value: 0}}",
            "domain.boundary.bottom: needs either a value or a gradient or a flux for u"},
           {"domain.boundary={top: {value: 0}, botom: {value: 0}}", "did you mean 'bottom'"},
           {"domain.boundary={all: {value: 0}, top: periodic}", "both must be periodic"},
           {"domain.boundary={all: {value: u}}", "a value cannot depend on the fields"},
           {"domain.boundary={all: {value: 0, flux: 0}}", "not two of them"},
           {"domain.boundary={all: {flux: 1}}", "v does not diffuse along x"},
           {"domain.boundary={all: {flux: u_x}}", "not on their derivatives"},
           {"equation.rhs.v=w", "equation.rhs.v: 'w' is neither a field"},
           {"equation.rhs.v=u_z", "the domain has no axis z"},
           {"equation.rhs.u=-laplace(u)", "the diffusion is negative"},
           {"initial.expression={w: 1}", "initial.expression.w: unknown key"},
           {"definitions={v: 1}", "definitions.v"},
           {"forcing={expression: 1, field: w}", "there is no field 'w'"},
           {"forcing={waves: [{wavenumber: 3}]}", "give a number for each axis"},
           {"forcing={type: point, at: [1, 7]}", "y = 7 lies outside"},
           {"scheme=weno5", "weno5 takes only one polynomial field on a line, and the domain has 2 axes"},
           {"scheme.construction=series", "scheme.construction"},
           {"scheme.form=finite-volume", "scheme.form: series takes only"},
           {"scheme={construction: tensor, coupling: 0.5}", "scheme.coupling: this is for the series"},
           {"output.subgrid_points=100", "must be at most 64"}})
    expect_refusal(
        [&, setting = setting] { parse_setup(pair_of_fields, "case.yaml", {setting}).construction(); },
        cause);
  expect_refusal(
      [] {
        parse_setup(pair_of_fields, "case.yaml",
                    {"equation.rhs.u=-u_yyyy", "domain.boundary={all: {value: 0}}"});
      },
      "need a periodic axis");
}

BOOST_AUTO_TEST_CASE(compare_finds_the_same_errors_with_and_without_the_exact_solution) {
  const auto compared = [](const Overrides &overrides) {
    const Setup setup = parse_setup(pair_of_fields, "case.yaml", overrides);
    return compare_schemes(setup, setup.section<CompareSettings>()).rows;
  };
  const auto exact =
                 compared({"compare.exact={u: exp(-2*t)*sin(x)*cos(y), v: (1 - exp(-2*t))*sin(x)*cos(y)}"}),
             resolved = compared({});
  BOOST_TEST_REQUIRE(exact.size() >= 9U);
  for (std::size_t row = 3; row < 9; ++row)
    BOOST_TEST(resolved[row].errors.relative_rms == exact[row].errors.relative_rms,
               boost::test_tools::tolerance(0.02));
  BOOST_TEST(exact[2].errors.relative_rms < exact[8].errors.relative_rms / 10);
  BOOST_TEST(std::abs(exact[5].order.value_or(0) - 2) < 0.1);
}

BOOST_AUTO_TEST_CASE(check_scale_and_compile_take_a_box) {
  const auto directory = scratch_directory("commands");
  const std::string file = (directory / "case.yaml").string(),
                    place = "output.directory=" + (directory / "out").string();
  write_file(file, pair_of_fields);
  expect_part(output_of({"check", file, "--set", "domain.elements=[4000, 1000]", "--set", place}),
              "as tried on 724 x 181 of its elements");
  output_of({"scale", file, "--set", "scale={elements: 1024, steps: 2}", "--set", place}, 2);
  expect_part(contents_of(directory / "out/scale.csv"), "strong,measured,2,1024,");

  write_file(
      file,
      "equation: {type: general, rhs: laplace(u) + u/(2 + u^2)}\ndomain: {y: [0, 1]}\ntime: {end: 0.01}");
  output_of({"compile", file});
  expect_part(output_of({"run", file, "--set", place}), "kernel compiled");
}

BOOST_AUTO_TEST_CASE(maps_and_slices_show_the_values_at_their_places) {
  const auto directory = scratch_directory("plots");
  run_on(1, R"(
equation: {type: general, rhs: {T: laplace(T) + 1}}
domain: {x: [0, 1], y: [0, 2], z: [0, 3], elements: [4, 5, 6], boundary: {all: {value: x + 10*y + 100*z + t}}}
initial: {expression: x + 10*y + 100*z}
output: {interval: 0.25}
)",
         directory);
  const Figures figures = run_figures(directory, RecordedMedium(directory), {.probes = {0.25, 0.8}});
  BOOST_TEST(figures.at("maps_T").size() == 4U);
  BOOST_TEST_REQUIRE(figures.at("slices_T").size() == 3U);
  for (const Chart &chart : figures.at("slices_T")) {
    const ColourMap &map = chart.map.value();
    for (std::size_t i = 0; i < map.x.size() * map.y.size(); ++i) {
      std::map<std::string, double> at{{"x", 0.25}, {"y", 0.8}, {"z", 1.5}};
      at[chart.x_label] = map.x[i % map.x.size()];
      at[chart.y_label] = map.y[i / map.x.size()];
      BOOST_TEST(std::abs(map.values.at(i) - (at["x"] + 10 * at["y"] + 100 * at["z"] + 1)) < 1e-4);
    }
  }
  BOOST_TEST(figures.at("probes").front().curves.front().y.back() == 159.25,
             boost::test_tools::tolerance(1e-6));
  for (const auto &picture : draw_figures(figures, directory))
    BOOST_TEST(contents_of(picture).substr(1, 3) == "PNG");
  expect_refusal([&] { run_figures(directory, RecordedMedium(directory), {.probes = {0.5, 9}}); }, "outside");
}

BOOST_AUTO_TEST_CASE(plugins_give_fields_and_forcings_and_see_every_axis) {
  Registry registry;
  registry.add_box_initial_field("test-mode", "", [](Parameters &) {
    return [](const PluginContext &run) -> BoxFunction {
      return [size = run.field == "u" ? run.axes[1].high : 0](const BoxPoint &at, double) {
        return size * std::sin(at[0]) * std::cos(at[1]);
      };
    };
  });
  registry.add_box_forcing("test-pulse", "", [](Parameters &) {
    return [](const PluginContext &) {
      return with_events(
          [](const BoxPoint &at, double t) { return t > 0.1 && t < 0.1001 ? 1e4 * std::cos(at[1]) : 0; },
          {0.1, 0.1001});
    };
  });
  static double worst = -1;
  registry.add_observer("test-judge", "", [](Parameters &) {
    return [](const ObserverContext &context) {
      BOOST_TEST((context.fields == std::vector<std::string>{"u", "v"}));
      return [](const Frame &frame) {
        for (std::size_t i = 0; i < frame.x.size() && frame.time == 0.4; ++i) {
          const double mode = std::cos(frame.y[i]), decay = std::exp(-0.8);
          worst = std::max(
              {worst,
               std::abs(frame.u[i] - mode * (2 * M_PI * decay * std::sin(frame.x[i]) + std::exp(-0.29995))),
               std::abs(frame.fields[frame.x.size() + i] -
                        mode *
                            (2 * M_PI * (1 - decay) * std::sin(frame.x[i]) + 2 * (1 - std::exp(-0.29995))))});
        }
      };
    };
  });
  run_on(1, pair_of_fields, scratch_directory("plugins"),
         {"initial={type: test-mode}", "forcing={type: test-pulse}", "observers=[{type: test-judge}]",
          "domain.elements=24"});
  BOOST_TEST((worst >= 0 && worst < 1e-3), worst);
}

BOOST_AUTO_TEST_CASE(forcings_of_a_line_act_on_every_line_of_a_box) {
  const std::string text =
      "equation: {type: general, rhs: laplace(u)}\ndomain: {elements: 32}\ntime: {end: 0.3}";
  for (const char *forcing :
       {"forcing={type: lorenz, points: 8}", "forcing={type: lorenz, profile: sin(2*x)}"}) {
    const std::vector<double> line =
        solve_box(text, {forcing, "scheme={type: finite-difference, order: 6}", "domain.elements=256"})
            .frames.values.back();
    const BoxRun box = solve_box(text, {forcing, "domain.y=[0, 6]", "domain.elements=[32, 4]"});
    BOOST_TEST(box.error(truth_from([&](const Position &at, double) {
      return line[std::lround(at[0] / (2 * M_PI) * 256)];
    })) < 0.005);
  }
}
