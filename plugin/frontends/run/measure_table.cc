#include "frontends/run/measure_table.h"

#include "session/ensemble.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace holistic {

MeasureTable::MeasureTable(const Setup &setup) {
  for (const std::string &statistic :
       std::span(Ensemble::statistics).first(setup.n_members ? Ensemble::statistics.size() : 1))
    for (const Measure &measure : setup.outline.measures) {
      const std::string name =
          statistic == Ensemble::statistics.front() ? measure.name : measure.name + '_' + statistic;
      if (std::ranges::count(columns, name) > 0)
        throw InputError(fmt::format("{}: measures.{}: this name is taken by a statistic of {}",
                                     setup.file.string(), name, measure.name));
      columns.push_back(name);
    }
}

void MeasureTable::open(OutputDirectory &directory) {
  if (columns.empty())
    return;
  text.emplace(directory.claim(file_name), directory.communicator(), static_cast<std::int64_t>(mark));
  if (mark == 0)
    text->append(fmt::format("t,{}\n", fmt::join(columns, ",")));
}

void MeasureTable::add_row(double t, std::vector<double> row) {
  values = std::move(row);
  std::string line;
  append_number(line, t, ',');
  for (const double value : values)
    std::isnan(value) ? void(line += "nan,") : append_number(line, value + 0., ',');
  line.back() = '\n';
  text.value().append(line);
}

void MeasureTable::secure() {
  if (!text)
    return;
  text->sync();
  mark = static_cast<double>(text->length());
}

void MeasureTable::archive(Archive &archive) {
  if (columns.empty())
    return;
  values.resize(columns.size(), std::nan(""));
  archive.shared("measures/mark", {&mark, 1});
  archive.shared("measures/latest", values);
}

std::vector<std::pair<std::string, double>> MeasureTable::latest() const {
  std::vector<std::pair<std::string, double>> named;
  named.reserve(values.size());
  for (const double value : values)
    named.emplace_back(columns[named.size()], value + 0.);
  return named;
}

} // namespace holistic
