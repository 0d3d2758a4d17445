#include "accuracy/results.h"

#include <holistic/session.h>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

const std::string wave = R"(
equation: {type: general, rhs: 0.01*u_xx - u_x}
domain: {elements: 32}
initial: {expression: sin(4*x)}
time: {end: 2}
output: {interval: 0.5}
)";

struct Ending {
  Ending(const std::string &command, const std::string &text, const Overrides &overrides, int n_ranks = 1) {
    write_file(directory / "case.yaml", text);
    // Every machine then has too little memory for the same runs.
    std::vector<std::string> words{"sh",
                                   "-c",
                                   R"(ulimit -v 4000000 && exec "$0" "$@")",
                                   build_path("holistic"),
                                   command,
                                   directory / "case.yaml",
                                   "--set",
                                   "output.directory=" + (directory / "out").string()};
    for (const std::string &one : overrides)
      words.insert(words.end(), {"--set", one});
    Process process(words, n_ranks);
    status = process.wait();
    output = process.output();
    errors = process.errors();
  }

  void expect_inaccurate(const std::string &cause, int n_frames) const {
    const auto summary = nlohmann::json::parse(contents_of(directory / "out/summary.json"));
    BOOST_TEST(status == 3);
    BOOST_TEST(summary["status"] == "inaccurate");
    BOOST_TEST(summary["frames"] == n_frames);
    BOOST_TEST(read_csv(directory / "out/solution.csv").size() % static_cast<std::size_t>(n_frames) == 0U);
    expect_part(summary["reason"], cause);
    expect_part(errors, cause);
  }

  fs::path directory = scratch_directory("ending");
  int status;
  std::string output, errors;
};

} // namespace

BOOST_AUTO_TEST_CASE(a_fixed_step_that_stands_in_the_way_gives_status_3_and_keeps_the_frames) {
  Ending("run", wave, {"time={end: 2, method: implicit, step: 0.5}"}, 2)
      .expect_inaccurate("That comes from time.step: 0.5", 5);
  Ending("run", wave, {"time={end: 2, method: rk4, step: 0.05}", "scheme=finite-difference"})
      .expect_inaccurate("is not stable", 5);
}

BOOST_AUTO_TEST_CASE(so_do_the_memory_and_the_wall_limit) {
  const std::string cube = R"(
equation: {type: general, rhs: laplace(u)}
scheme: finite-difference
domain: {x: [0, 1], y: [0, 1], z: [0, 1], elements: 32}
initial: {expression: sin(4*pi*(x + y + z))}
time: {end: 0.0025}
)";
  Ending("run", cube, {"domain.accuracy=1e-9"}).expect_inaccurate("of memory", 2);
  Ending("run", cube, {"domain.accuracy=1e-4", "time.wall_limit=3"}).expect_inaccurate("time.wall_limit", 2);
}

BOOST_AUTO_TEST_CASE(check_tells_the_grid_that_a_run_takes) {
  const Overrides coarse{"scheme=finite-difference"};
  const int solved = Results(wave, coarse).summary["solved_elements"];
  BOOST_TEST(solved > 32);
  expect_part(Ending("check", wave, coarse).output,
              "# solved: on " + std::to_string(solved) + " elements, with an estimated error");
}

// Second-order differences need about 20,000 elements for this, and a run on 8,000 takes seconds.
BOOST_AUTO_TEST_CASE(a_long_run_finds_its_grid_before_it_begins) {
  const Ending ending("run", wave,
                      {"scheme=finite-difference", "equation.rhs=1e-5*u_xx - u_x",
                       "domain={elements: 8192, accuracy: 5e-5}", "time={end: 80, wall_limit: 2}",
                       "output.interval=none"});
  BOOST_TEST(ending.output.find("on 8192 elements") == std::string::npos);
  BOOST_TEST(ending.output.find("Begins again") == std::string::npos);
  expect_part(ending.output, "Scheme:  finite-difference on ");
}

BOOST_AUTO_TEST_CASE(a_session_is_within_its_accuracy_or_throws) {
  const Session session = Session::from_text(wave, {"scheme=finite-difference"});
  State state = session.start();
  session.advance(state, 2);
  const FieldValues field = session.field(state, "u");
  BOOST_TEST_REQUIRE(field.values.size() == 32U);
  for (std::size_t i = 0; i < field.values.size(); ++i)
    BOOST_TEST(std::abs(field.values[i] - std::exp(-0.32) * std::sin(4 * (field.coordinates[0][i] - 2))) <
               0.01 * 2 * std::exp(-0.32));
  BOOST_CHECK_THROW(Session::from_text(wave, {"time={end: 2, method: implicit, step: 0.5}"}), AccuracyError);
}
