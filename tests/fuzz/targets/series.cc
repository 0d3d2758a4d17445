#include "data/series_file.h"
#include "input.h"

#include <algorithm>
#include <cmath>

void read_input(const std::string &text) {
  const holistic::MeasuredColumns found = holistic::parse_series(text, "f.csv", {}, {"v"});
  if (found.values.front().size() != found.times.size() ||
      std::adjacent_find(found.times.begin(), found.times.end(), std::greater_equal()) != found.times.end() ||
      !std::ranges::all_of(found.values.front(), [](double value) { return std::isfinite(value); }))
    std::abort();
}
