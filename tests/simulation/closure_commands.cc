// `holistic derive` and `holistic compile`, as a user runs them.

#include "support/program.h"

#include <boost/test/unit_test.hpp>

using namespace holistic::testing;

namespace {

std::filesystem::path cache;

void expect(std::vector<std::string> arguments, int status, const std::string &part,
            const std::string &compiler = "") {
  arguments.insert(arguments.begin(), {"env", "XDG_CACHE_HOME=" + cache.string(), "CXX=" + compiler,
                                       build_path("holistic").string()});
  Process process(arguments);
  BOOST_TEST(process.wait() == status);
  const std::string text = process.output() + process.errors();
  BOOST_TEST(text.find(part) != std::string::npos, "'" << part << "' is not in: " << text);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_closure_is_derived_compiled_and_run) {
  const std::filesystem::path directory = scratch_directory("closure_commands");
  cache = directory / "cache";
  const std::string file = directory / "case.yaml";
  const std::string closure = directory / "closure.yaml";
  const std::string text = "{equation: {type: general, rhs: u_xx - a*u^4, constants: {a: 1}}, scheme: "
                           "{width: 2}, time: {end: 0.1},"
                           "initial: {expression: sin(x)}, output: {directory: '" +
                           (directory / "results").string() + "'}}";
  write_file(file, text);

  expect({"derive", file, "--output", closure, "--print", "latex"}, 0, "\\delta^{4}U_j");
  expect({"derive", file, "--output", file}, 2, "not a closure file");
  BOOST_TEST(contents_of(file) == text);

  expect({"compile", closure}, 0, "will run on the interpreter", "no-such-compiler");
  expect({"run", file}, 0, "kernel interpreted");

  expect({"compile", closure}, 0, "is in " + directory.string());
  expect({"run", file, "--set", "scheme={closure: closure.yaml}", "--set", "equation.constants.a=3"}, 0,
         "kernel compiled");
  expect({"check", file, "--set", "scheme={closure: closure.yaml}", "--set", "equation={type: burgers}"}, 2,
         "another equation");
}
