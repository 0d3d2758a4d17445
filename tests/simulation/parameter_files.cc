#include "compatibility/format.h"
#include "frontends/parameters/reference.h"
#include "frontends/parameters/setup.h"
#include "schemes/line/line_scheme.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <numbers>
#include <random>

using namespace holistic;
using namespace holistic::testing;
using namespace std::string_literals;

namespace {

std::string refusal(const std::string &text, const std::vector<std::string> &overrides = {}) {
  return refusal_from([&] { parse_setup(text, "f.yaml", overrides); });
}

void expect_refusal(const std::string &text, const std::string &part,
                    const std::vector<std::string> &overrides = {}) {
  expect_part(refusal(text, overrides), part);
}

std::string resolved(const std::string &bytes, const std::vector<std::string> &overrides = {}) {
  return emit_yaml(parse_setup(bytes, "f.yaml", overrides).resolved);
}

std::string repeated(const std::string &text, int count) {
  std::string all;
  while (count-- > 0)
    all += text;
  return all;
}

const std::string clean = "equation:\n  type: burgers\n  alpha: -1\ndomain:\n  right: 4*pi\n  elements: 20\n";

} // namespace

BOOST_AUTO_TEST_CASE(keys_become_typed_values) {
  const Setup setup = parse_setup(R"(
equation: {viscosity: 1/4}
domain: {left: -pi, right: pi, elements: 2^5, boundary: {left: {value: 2*t}, right: {gradient: 3}}}
time: {end: 3, step: 1e-2, method: RK4}
output: {formats: vtu})",
                                  "some/case.yaml");
  BOOST_TEST(evaluate(diffusivity(make_pde(setup.outline.system)), 0) == 0.25);
  BOOST_TEST(domain_of(setup.outline).left == -std::numbers::pi);
  BOOST_TEST(setup.n_along_x() == 32);
  const Boundaries ends = domain_of(setup.outline).boundaries.value();
  BOOST_TEST((ends.left.kind == BoundaryCondition::Kind::value && ends.left.data(4) == 8));
  BOOST_TEST((ends.right.kind == BoundaryCondition::Kind::gradient && ends.right.data(4) == 3));
  BOOST_TEST((setup.time.stepping.method == time_methods().at("rk4") && setup.time.stepping.step == 0.01));
  BOOST_TEST(setup.output.directory == "output/case");
  BOOST_TEST(setup.output.formats == std::vector{"vtu"s});
  BOOST_TEST(!setup.problem().is_forced());
}

BOOST_AUTO_TEST_CASE(files_as_people_write_them_give_the_clean_result) {
  std::string crlf, little, big, wide, cr = clean;
  std::ranges::replace(cr, '\n', '\r');
  for (const char c : clean) {
    crlf += c == '\n' ? "\r\n" : std::string(1, c);
    little += {c, '\0'};
    big += {'\0', c};
    wide += {c, '\0', '\0', '\0'};
  }
  for (
      const std::string &variant :
      {"\xEF\xBB\xBF" + clean, crlf, "\xFF\xFE" + little, "\xFE\xFF" + big, little, big,
       "\xFF\xFE\0\0"s + wide, cr, "# caf\xE9\n" + clean, "---\n" + clean + "\t\n\t# note\n...\n",
       "equation: {type: Burgers, alpha: −1}\ndomain: {right: 4*Pi, elements: 2e1}"s,
       "equation:\n\u00a0\u00a0alpha:\u00a0-1\ndomain: {right: 2**2*π, elements: '20'}"s,
       "equation: {<<: {alpha: -1, viscosity: 2}, viscosity: 1}\ndomain: {right: 4*pi, elements: 020}\nforcing:"s})
    BOOST_TEST(resolved(variant) == resolved(clean));
}

BOOST_AUTO_TEST_CASE(a_mistake_is_named_with_its_file_line_key_and_cause) {
  expect_refusal("time:\n  end: 1\n  end: 2", "f.yaml:3: time.end: duplicate key; it is also on line 2");
  expect_refusal("time:\n\tend: 1", "f.yaml:2: end: the line is indented with a tab");
  expect_refusal("domain:\n  elements: 20.5", "f.yaml:2: domain.elements: must be a whole number");
  expect_refusal("domain:\n  elements: 1e15", "f.yaml:2: domain.elements: ");
  expect_refusal("initial:\n  expression: 0,5*sin(x)", "f.yaml:2: initial.expression: ");
  expect_refusal("initial: {expression: 0,5*sin(x)}", "f.yaml:1: initial.expression: in braces, the comma");
  expect_refusal("equation: {viscosity: -1}", "equation.viscosity: must be positive");
  expect_refusal("equation: {viscosity: .nan}", "equation.viscosity: must be a finite number");
  expect_refusal("equation:\n  viscosity:", "f.yaml:2: equation.viscosity: has no value");
  expect_refusal("equation: {viscocity: 1}", "equation.viscocity: unknown key; did you mean 'viscosity'?");
  expect_refusal("equation: {type: general}", "equation.rhs: is required");
  expect_refusal("domain:\n  left: 2\n  right: 1", "f.yaml:3: domain.right: the domain is reversed");
  expect_refusal("domain: {boundary: dirichlet}", "domain.boundary: must be periodic, or");
  expect_refusal("domain: {boundary: {left: {value: u}}}",
                 "domain.boundary.left.value: a value cannot depend on the fields");
  expect_refusal("domain: {boundary: {left: {value: 0}}}", "domain.boundary.right: needs either a value or");
  expect_refusal("output: {formats: [csv, vtk]}",
                 "output.formats[1]: unknown choice 'vtk'; did you mean 'vtu'?");
  expect_refusal("time: 3", "f.yaml:1: time: expected lines of the form");
  expect_refusal("time: {end: 1}\n---\ntime: {end: 2}", "f.yaml:3: a second document");
  expect_refusal("time: {end: [1", "not valid YAML");
  expect_refusal("{time: {end: 1}},", "f.yaml:1: this is not valid YAML");
  expect_refusal("plugins: [absent.so]", "plugins[0]: there is no file");
  expect_refusal("# nothing\n", "the file has no keys");
  expect_refusal("\x7F"
                 "ELF\x02\x01",
                 "not a text file");
}

BOOST_AUTO_TEST_CASE(ordinary_slips_get_their_true_cause) {
  expect_refusal("domain:\nelements: 16",
                 "f.yaml:2: elements: unknown key; it belongs under `domain:`, so indent");
  expect_refusal("domain:\n  elements: 16\n  time: {end: 2}", "it belongs beside `domain:` and not under it");
  for (const char *text : {"domain: {elements:16}", "domain:\n  elements:16"})
    expect_refusal(text, "put a space after the colon, as in `elements: 16`");
  expect_refusal("# A { here\ndomain: {elements: 16\ntime: {end: 1}\n",
                 "f.yaml:2: this is not valid YAML: the brace {");
  expect_refusal("output: {directory: 'a}', formats: [csv}\ntime: {}",
                 "f.yaml:1: this is not valid YAML: the bracket [");
  expect_refusal("initial: {expression: \"sin(x)}\ntime: {end: 1}\n",
                 "f.yaml:1: this is not valid YAML: the quote");
  expect_refusal("forcing: {file: f.csv}",
                 "f.yaml:1: forcing.file: unknown key; it belongs to `type: table`, so add");
  expect_refusal("scheme: {type: weno5, order: 4}", "it belongs to `type: finite-difference`, so choose");
}

BOOST_AUTO_TEST_CASE(wall_times_are_read_as_slurm_reads_them) {
  for (const auto &[text, seconds] : std::map<std::string, double>{{"01:00:00", 3600},
                                                                   {"90:30", 5430},
                                                                   {"2-12:00:09", 216009},
                                                                   {"1-02:30", 95400},
                                                                   {"2*60", 120},
                                                                   {"61-1", 60}}) {
    const Setup setup =
        parse_setup(fmt::format("time: {{wall_limit: {0}}}\ncheckpoint:\n  wall_interval: {0}", text));
    BOOST_TEST((setup.time.wall_limit == seconds && setup.checkpoint.wall_interval == seconds), text);
  }
  expect_refusal("time: {wall_limit: 1:2:3:4}", "time.wall_limit: must be seconds, or a time such as");
  expect_refusal("time: {wall_limit: 00:00:00}", "time.wall_limit: must be positive");
}

BOOST_AUTO_TEST_CASE(all_mistakes_come_at_once_and_none_follows_from_another) {
  const std::string text = "equation: {type: burger, viscosity: 1}\ndomain:\n\telements: 2.5\n"
                           "time: {end: 1, end: 2}\noutptu: {}";
  expect_refusal(text, "5 mistakes");
  for (const char *part :
       {":1: equation.type", ":3: elements", ":3: domain.elements", ":4: time.end", ":5: outptu"})
    expect_refusal(text, part);
}

BOOST_AUTO_TEST_CASE(limits_refuse) {
  std::string aliases = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int i = 1; i < 20; ++i)
    aliases += "a" + std::to_string(i) + ": &a" + std::to_string(i) + " [" +
               repeated("*a" + std::to_string(i - 1) + ", ", 8) + "]\n";
  expect_refusal(aliases, "passes the limit of 200000 values");
  expect_refusal("a: &a [*a]", "inside its own anchor");
  expect_refusal("a: " + repeated("[", 100) + repeated("]", 100), "limit of 32 levels");
  expect_refusal(repeated("[", 2'000'000), "limit of");
  expect_refusal("output: {interval: 1e-9}", "output.interval: gives 1e+09 frames");
  expect_refusal("time: {step: 1e-300}", "time.step: gives 1e+300 steps");
  const auto file = scratch_directory("large") / "large.yaml";
  write_file(file, repeated("# A comment.\n", 300'000));
  BOOST_CHECK_THROW(read_setup(file, {}, MPI_COMM_SELF), InputError);
}

BOOST_AUTO_TEST_CASE(overrides_act_as_if_they_were_typed) {
  const std::string waves = "forcing: {type: waves, waves: [{wavenumber: 1}, {wavenumber: 2}]}\n";
  BOOST_TEST(
      resolved(waves, {"forcing.waves[1].wavenumber=3", "forcing.waves.0.phase = pi", "output.formats=[]"}) ==
      resolved("forcing: {waves: [{wavenumber: 1, phase: pi}, {wavenumber: 3}]}\noutput: {formats: []}"));
  BOOST_TEST(resolved(clean + waves, {"forcing=null"}) == resolved(clean));
  BOOST_TEST(resolved("scheme: finite-difference", {"scheme.order=4"}) ==
             resolved("scheme: {type: finite_difference, order: 4}"));
  expect_refusal(clean, "f.yaml: domain.elements: must be a whole", {"domain.elements=2.5"});
  expect_refusal(clean, "--set time.end: expected key.path=value", {"time.end"});
  expect_refusal(waves, "is a list of 2", {"forcing.waves[2].phase=1"});
}

BOOST_AUTO_TEST_CASE(resolved_parameters_resolve_to_themselves) {
  for (const auto &entry : std::filesystem::recursive_directory_iterator(source_path("parameters")))
    if (entry.path().extension() == ".yaml") {
      const std::string once = emit_yaml(read_setup(entry.path(), {}, MPI_COMM_SELF).resolved);
      BOOST_TEST(resolved(once) == once);
    }
}

BOOST_AUTO_TEST_CASE(any_text_survives_being_written_and_read) {
  const std::vector<std::string> pieces{"a", "null", "~", " ", ": ", "#",  "'", "\"", "\n",
                                        "[", "}",    ",", "-", "π",  "\\", "*", "\t"};
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    YamlNode map{.type = YamlNode::Type::map, .children = {{.type = YamlNode::Type::scalar, .key = "key"}}};
    for (auto count = random() % 5; count > 0; --count)
      map.children[0].text += pieces[random() % pieces.size()];
    std::vector<Mistake> mistakes;
    const YamlNode read = parse_yaml(emit_yaml(map), 10, mistakes);
    BOOST_TEST_REQUIRE((mistakes.empty() && read.find("key")));
    BOOST_TEST(read.find("key")->text == map.children[0].text);
  }
}

BOOST_AUTO_TEST_CASE(the_manual_has_the_current_reference) {
  BOOST_TEST((contents_of(source_path("docs/parameters.md")) == parameter_reference(true) + '\n'),
             "run: build/holistic parameters --markdown > docs/parameters.md");
}
