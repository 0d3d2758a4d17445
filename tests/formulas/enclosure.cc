#include "formulas/enclosure.h"
#include "compatibility/format.h"
#include "data/features/space_time_function.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace holistic;

namespace {

std::string random_formula(std::mt19937 &random, int depth) {
  if (depth == 0)
    return std::array<std::string, 4>{"x", "t", "(x - t)",
                                      fmt::format("{}", double(random() % 40) / 10 + 0.1)}[random() % 4];
  static const std::vector<std::string> patterns = [] {
    std::vector<std::string> all{
        "({0} ? {1} : {2})", "({0} < 1 ? {1} : {2})", "(-{0})", "({0})^2", "({0})^3", "({0})^-2", "({0})^7"};
    for (const std::string sign : {"+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||"})
      all.push_back("({0} " + sign + " {1})");
    for (const std::string name : {"atan2", "mod", "min", "max"})
      all.push_back(name + "({0}, {1})");
    for (const std::string name :
         {"sin",  "cos",   "tan",   "asin",  "acos", "atan",      "sinh",  "cosh",  "tanh",
          "sech", "asinh", "acosh", "atanh", "exp",  "log",       "log2",  "log10", "sqrt",
          "cbrt", "erf",   "erfc",  "abs",   "sign", "heaviside", "floor", "ceil",  "round"})
      all.push_back(name + "({0})");
    return all;
  }();
  const std::array operands{random_formula(random, depth - 1), random_formula(random, depth - 1),
                            random_formula(random, depth - 1)};
  return fmt::format(fmt::runtime(patterns[random() % patterns.size()]), operands[0], operands[1],
                     operands[2]);
}

/// The ends of the pieces into which [0, end] is cut.
std::vector<double> cuts_of(const std::string &formula, double end, double radians = 1e9) {
  Schedule schedule(SpaceTimeFunction(Expression(formula)).features_on({0, 1, 10})->in_time());
  std::vector<double> cuts;
  for (double t = 0; (t = schedule.first_piece(t, end, radians).end) < end && cuts.size() < 10000;)
    cuts.push_back(t);
  return cuts;
}

} // namespace

BOOST_AUTO_TEST_CASE(every_value_of_a_random_formula_is_enclosed) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit;
  int n_checked = 0;
  for (int trial = 0; trial < 4000; ++trial) {
    const std::string text = random_formula(random, 1 + trial % 3);
    std::optional<Expression> formula;
    try {
      formula.emplace(text);
    } catch (const std::runtime_error &) {
      continue; // Its constant part is undefined.
    }
    Region region;
    for (Interval &axis : region)
      axis.low = 6 * unit(random) - 3, axis.high = axis.low + std::pow(unit(random), 4);
    const Enclosure found = Encloser(*formula, {Interval{-3, 4}, {-3, 4}})(region);
    for (int sample = 0; sample < 10; ++sample) {
      const double value = (*formula)(std::lerp(region[0].low, region[0].high, unit(random)),
                                      std::lerp(region[1].low, region[1].high, unit(random)));
      if (!std::isfinite(value))
        continue;
      const double slack = 1e-12 * (1 + std::abs(value));
      BOOST_TEST_REQUIRE((found.value.low - slack <= value && value <= found.value.high + slack),
                         text << " is " << value << ", outside " << found.value.low << " to "
                              << found.value.high);
      ++n_checked;
    }
  }
  BOOST_TEST(n_checked > 20000);
}

BOOST_AUTO_TEST_CASE(switches_are_found_to_rounding_in_any_units) {
  const std::vector<std::pair<std::string, std::vector<double>>> cases{
      {"(T > 1)*(T < 1.000001)", {1, 1.000001}},
      {"mod(T, 0.8) < 0.1 ? x : 0", {0.1, 0.8, 0.9, 1.6, 1.7}},
      {"max(0, 1 - abs(T - 1.5)/0.01)", {1.49, 1.5, 1.51}},
      {"sign(cos(pi*T)) + floor(T/1.7)", {0.5, 1.5, 1.7}},
      {"T*T - T > 0.75", {1.5}},
      {"T > (x < 0.5 ? 0.3 : 1.2)", {0.3, 1.2}},
      {"max(sin(T), sin(T))", {}}};
  for (const double unit : {1e-13, 1., 3600., 1e22})
    for (auto [text, expected] : cases) {
      for (std::size_t at = 0; (at = text.find('T')) != std::string::npos;)
        text.replace(at, 1, fmt::format("(t/{})", unit));
      for (double &time : expected)
        time *= unit;
      BOOST_TEST_INFO(text);
      BOOST_TEST(cuts_of(text, 2 * unit) == expected, boost::test_tools::tolerance(1e-13)
                                                          << boost::test_tools::per_element());
    }
}

BOOST_AUTO_TEST_CASE(a_smooth_pulse_costs_few_pieces_however_short_it_is) {
  for (const std::string pulse : {"exp(-((t - 7)/1e-6)^2)", "1/(1 + ((t - 7)/1e-6)^2)", "sech((t - 7)/1e-6)",
                                  "1/(1 + exp((7 - t)/1e-6))", "exp(-(t - 7)*(t - 7)*1e12)"}) {
    const std::vector<double> cuts = cuts_of(pulse, 100, 0.3);
    BOOST_TEST_INFO_SCOPE(pulse);
    BOOST_TEST(std::ranges::count_if(cuts, [](double t) { return std::abs(t - 7) < 1e-6; }) >= 4);
    BOOST_TEST(cuts.size() < 250U);
  }
}
