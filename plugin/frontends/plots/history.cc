#include "frontends/plots/history.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/plots/series_rows.h"
#include "output/summary.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace holistic {

namespace {

constexpr std::size_t max_places = 2048;
constexpr std::size_t max_frames = 2048;

template <typename Value, typename Indices>
std::vector<Value> select(const std::vector<Value> &values, const Indices &indices) {
  std::vector<Value> selected;
  selected.reserve(indices.size());
  for (const std::size_t index : indices)
    selected.push_back(values[index]);
  return selected;
}

std::set<std::size_t> every(std::size_t stride, std::size_t size) {
  std::set<std::size_t> indices;
  for (std::size_t i = 0; i < size; i += stride)
    indices.insert(i);
  return indices;
}

/// Takes frames one by one. When there are too many it drops every other, but it always keeps the last.
class Thinner {
public:
  explicit Thinner(std::vector<double> keep) : keep(std::move(keep)) {}

  void add(double t, const std::vector<double> &x, const std::vector<double> &values) {
    if (n_frames == 0) {
      n_places = x.size();
      places = every((n_places + max_places - 1) / max_places, n_places);
      for (const double place : keep)
        places.insert(index_near(x, place));
      history.x = select(x, places);
    }
    if (x.size() != n_places)
      return;
    if (n_frames > 0 && (n_frames - 1) % stride != 0) {
      history.t.pop_back();
      history.rows.pop_back();
    }
    if (history.t.size() == max_frames && n_frames % stride == 0) {
      history.t = select(history.t, every(2, max_frames));
      history.rows = select(history.rows, every(2, max_frames));
      stride *= 2;
    }
    history.t.push_back(t);
    history.rows.push_back(select(values, places));
    ++n_frames;
  }

  History history;

private:
  std::vector<double> keep;
  std::set<std::size_t> places;
  std::size_t n_places = 0;
  std::size_t n_frames = 0;
  std::size_t stride = 1;
};

std::optional<History> reconstruct(const Setup &setup, const History &amplitudes) {
  const auto n_elements = static_cast<std::size_t>(setup.n_along_x());
  const std::size_t n_fractions = std::min<std::size_t>(32, max_places / n_elements);
  if (n_fractions < 4 || setup.outline.is_steady)
    return std::nullopt;
  const Simulation run(task_of(setup, MPI_COMM_SELF));
  if (run.state().size() != amplitudes.x.size() || run.scheme().shape().per_point != 1)
    return std::nullopt;

  History field{{}, amplitudes.t, {}};
  const double spacing = 1 / static_cast<double>(n_fractions);
  for (std::size_t i = 0; i < n_elements * n_fractions; ++i)
    field.x.push_back(setup.axes()[0].low + static_cast<double>(i) * spacing * setup.axes()[0].spacing());
  const auto n_parts = static_cast<int>(n_fractions);
  for (std::size_t n = 0; n < field.t.size(); ++n) {
    field.rows.push_back(
        run.trajectory().discretisation.subgrid_frame(field.t[n], amplitudes.rows[n], n_parts));
    field.rows.back().resize(field.x.size());
  }
  return field;
}

} // namespace

std::size_t index_near(const std::vector<double> &values, double wanted) {
  const auto nearer = [wanted](double a, double b) { return std::abs(a - wanted) < std::abs(b - wanted); };
  return static_cast<std::size_t>(std::min_element(values.begin(), values.end(), nearer) - values.begin());
}

std::size_t History::place_near(double place) const {
  return index_near(x, place);
}

std::size_t History::frame_near(double time) const {
  return index_near(t, time);
}

std::vector<double> History::at_place(std::size_t index) const {
  std::vector<double> series(rows.size());
  std::transform(rows.begin(), rows.end(), series.begin(), [index](const auto &row) { return row[index]; });
  return series;
}

History read_history(const std::filesystem::path &file, const std::string &column,
                     const std::vector<double> &keep) {
  const auto reader = rows_of(file);
  Thinner thinner(keep);
  std::vector<double> x, values;
  for (bool has_row = reader->next(); has_row;) {
    const double t = reader->number("t");
    x.clear();
    values.clear();
    do {
      x.push_back(reader->number("x"));
      values.push_back(reader->number(column));
      if (std::isnan(t + x.back() + values.back()))
        throw InputError(fmt::format("{}: a row at t = {:g} has an empty cell", file.string(), t));
    } while ((has_row = reader->next()) && reader->number("t") == t);
    thinner.add(t, x, values);
  }
  if (thinner.history.t.empty())
    throw InputError(fmt::format("{}: the file has no rows", file.string()));
  return std::move(thinner.history);
}

std::optional<History> subgrid_history(const std::filesystem::path &directory, const std::string &field,
                                       const History &amplitudes) {
  if (const auto file = series_file(directory, "subgrid"))
    return read_history(*file, field);
  try {
    // Drawing a picture must not load the code that someone else's run names.
    constexpr std::size_t max_bytes = 1 << 24;
    const std::filesystem::path file = directory / "parameters.yaml";
    Setup setup = parse_setup(read_bytes(file, max_bytes), file, {"plugins=null", "observers=null"});
    // The amplitudes of a finer grid do not give this one's subgrid field.
    if (const std::string solved = read_summary(directory / "summary.json", "solved_elements");
        !solved.empty() && solved != std::to_string(setup.n_along_x()))
      return std::nullopt;
    // Earlier releases recorded their choice only in the summary, and the first had only the series.
    const std::string chosen = read_summary(directory / "summary.json", "construction");
    for (const ConstructionPointer &one : std::vector(setup.scheme.candidates))
      if (one->name == (chosen.empty() ? "series" : chosen))
        setup.settle_on(one);
    return reconstruct(setup, amplitudes);
  } catch (const std::runtime_error &) {
    return std::nullopt;
  }
}

} // namespace holistic
