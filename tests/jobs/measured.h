#pragma once

#include "accuracy/results.h"

#include <boost/algorithm/string.hpp>

namespace holistic::testing {

inline const std::string on_line = "x: [0, 1], ", on_square = on_line + "y: [0, 1], ",
                         on_cube = on_square + "z: [0, 1], ", held = "boundary: {all: {value: 0}}",
                         closed = "boundary: {all: {flux: 0}}";

inline std::string job(const std::string &rhs, const std::string &domain, const std::string &measures = "",
                       const std::string &rest = "time: steady") {
  return "equation: {type: general, rhs: " + rhs + "}\ndomain: {" + domain + "}\nmeasures: {" + measures +
         "}\n" + rest + '\n';
}

/// The columns of measures.csv.
inline std::map<std::string, std::vector<double>> measures_in(const std::filesystem::path &directory) {
  const std::string text = contents_of(directory / "measures.csv");
  std::vector<std::string> names;
  boost::split(names, text.substr(0, text.find('\n')), boost::is_any_of(","));
  std::map<std::string, std::vector<double>> columns;
  for (const auto &row : read_csv(directory / "measures.csv"))
    for (std::size_t i = 0; i < names.size(); ++i)
      columns[names[i]].push_back(std::strtod(row.at(i).c_str(), nullptr));
  return columns;
}

/// Runs with default settings, and compares the last row.
inline void expect_measures(const std::string &text, const std::map<std::string, double> &right,
                            double share = 0.01) {
  const auto found = measures_in(Results(text).directory);
  for (const auto &[name, value] : right)
    BOOST_TEST(std::abs(found.at(name).back() - value) <= (value == 0 ? 1e-6 : share * std::abs(value)),
               name << " is " << found.at(name).back() << ", not " << value << ", for\n"
                    << text);
}

} // namespace holistic::testing
