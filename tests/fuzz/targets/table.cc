#include "data/line/table.h"
#include "input.h"

#include <algorithm>
#include <cmath>

void read_input(const std::string &text) {
  const holistic::Table table = holistic::parse_table(text, "f.csv");
  const auto ascends = [](const std::vector<double> &values) {
    return std::adjacent_find(values.begin(), values.end(), std::greater_equal()) == values.end();
  };
  if (table.values.size() != table.x.size() * table.t.size() || !ascends(table.x) || !ascends(table.t) ||
      !std::all_of(table.values.begin(), table.values.end(),
                   [](double value) { return std::isfinite(value); }))
    std::abort();
}
