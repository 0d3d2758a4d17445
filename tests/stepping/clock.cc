#include "stepping/clock.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <random>
#include <vector>

using namespace holistic;

namespace {

struct History {
  std::vector<double> frames, step_ends, steps;

  void follow(Clock &clock, double step) {
    while (!clock.finished())
      if (clock.at_output()) {
        frames.push_back(clock.next_output());
        clock.pass_output();
      } else {
        clock.plan(step);
        steps.push_back(clock.step());
        step_ends.push_back(clock.step_end());
        clock.tick(clock.step_end());
      }
  }
};

History history_of(double end, std::optional<double> interval, double step) {
  Clock clock(end, interval);
  const auto n_frames = static_cast<std::size_t>(clock.n_outputs_left());
  History history;
  history.follow(clock, step);
  BOOST_TEST(history.frames.size() == n_frames);
  return history;
}

/// Saves what it is shown first, and restores it afterwards.
struct Keepsake : Archive {
  std::vector<double> kept;
  void shared(const std::string &, std::span<double> values) override {
    if (kept.empty())
      kept.assign(values.begin(), values.end());
    std::copy(kept.begin(), kept.end(), values.begin());
  }
  void distributed(const std::string &, const Grid &, std::size_t, std::span<double>) override {}
};

} // namespace

BOOST_AUTO_TEST_CASE(steps_and_frames_are_counted_exactly) {
  BOOST_TEST(history_of(1, {}, 1. / 65).steps.size() == 65U);
  const History history = history_of(3, 0.3, 0.1);
  BOOST_TEST(history.steps == std::vector(30, 0.1));
  BOOST_TEST(history.frames == (std::vector{0., 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3.}));
  BOOST_TEST(history_of(1, 0.4, 0.1).frames == (std::vector{0., 0.4, 0.8, 1.}));
  BOOST_TEST(history_of(1, 5, 0.1).frames == (std::vector{0., 1.}));
  BOOST_TEST(history_of(1, 1. / 3, 1).frames == (std::vector{0., 1. / 3, 2. / 3, 1.}));
}

BOOST_AUTO_TEST_CASE(no_step_is_a_sliver_or_too_long) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform(0.01, 1);
  for (int trial = 0; trial < 300; ++trial) {
    const double interval = uniform(random);
    const double step = interval * uniform(random);
    const double end = interval * static_cast<double>(1 + random() % 30);
    const History history = history_of(end, interval, step);
    const auto [shortest, longest] = std::minmax_element(history.steps.begin(), history.steps.end());
    BOOST_TEST((*shortest >= step / 2 && *longest <= step));
    BOOST_TEST(history.step_ends.back() == end);
  }
}

BOOST_AUTO_TEST_CASE(an_extended_run_has_the_times_of_an_unbroken_one) {
  for (const std::optional<double> interval : {std::optional(0.3), std::optional<double>()})
    for (int tenths = 1; tenths < 30; ++tenths) {
      History history;
      Clock first(tenths / 10., interval);
      history.follow(first, 0.1);
      Keepsake state;
      first.archive(state);
      Clock second(3, interval);
      second.archive(state);
      second.resume();
      history.follow(second, 0.1);
      BOOST_TEST(history.step_ends == history_of(3, interval, 0.1).step_ends);
    }
}
