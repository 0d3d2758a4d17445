#include "frontends/plots/slices.h"

#include "compatibility/format.h"
#include "formulas/system.h"
#include "frontends/plots/history.h"
#include "frontends/plots/series_rows.h"
#include "grid/grid.h"

#include <holistic/errors.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace holistic {

namespace {

constexpr std::size_t max_slice_places = 600;

using Places = std::array<std::vector<double>, max_dimension>;

/// The times of the whole frames, and the places along each axis.
Places survey(const std::filesystem::path &file, std::size_t dimension, std::vector<double> &times) {
  std::array<std::set<double>, max_dimension> seen;
  std::size_t n_rows = 0;
  for (const auto reader = rows_of(file); reader->next(); ++n_rows) {
    if (const double t = reader->number("t"); times.empty() || t != times.back())
      times.push_back(t);
    for (std::size_t axis = 0; axis < dimension && times.size() == 1; ++axis)
      if (const double place = reader->number(axis_names[axis]); std::isfinite(place))
        seen[axis].insert(place);
  }
  Places places;
  std::size_t n_points = 1;
  for (std::size_t axis = 0; axis < max_dimension; n_points *= places[axis++].size())
    places[axis] = seen[axis].empty() ? std::vector{0.} : std::vector(seen[axis].begin(), seen[axis].end());
  // A run may still be writing its last frame.
  if (times.empty() || (times.size() != n_rows / n_points && times.size() != n_rows / n_points + 1) ||
      n_rows < n_points)
    throw InputError(fmt::format("{}: the rows do not make whole frames of one grid", file.string()));
  times.resize(n_rows / n_points);
  return places;
}

std::size_t stride_of(const std::vector<double> &places) {
  return (places.size() + max_slice_places - 1) / max_slice_places;
}

std::vector<double> thinned(const std::vector<double> &places) {
  std::vector<double> kept;
  for (std::size_t i = 0; i < places.size(); i += stride_of(places))
    kept.push_back(places[i]);
  return kept;
}

} // namespace

SeriesColumns::SeriesColumns(const std::filesystem::path &file) {
  const auto reader = rows_of(file);
  for (const std::string &name : reader->columns())
    if (dimension < max_dimension && name == axis_names[dimension])
      ++dimension;
    else if (name != "t" && !name.starts_with("amplitude"))
      quantities.push_back(name);
  // They name the pictures' files.
  for (const std::string &name : quantities)
    if (!is_field_name(name))
      throw InputError(fmt::format("{}: '{:.60}' is no column of a run", file.string(), name));
}

Slices::Slices(const std::filesystem::path &file, const std::vector<double> &place) : columns(file) {
  const Places places = survey(file, columns.dimension, times);
  if (place.size() > columns.dimension)
    throw InputError(
        fmt::format("--probes: on a box give one place, with at most {} numbers", columns.dimension));
  Box all;
  GridPoint chosen{};
  for (std::size_t axis = 0; axis < max_dimension; ++axis) {
    const std::vector<double> &own = places[axis];
    const double room = own.size() > 1 ? 1.01 * (own[1] - own[0]) : 0;
    if (axis < place.size() && (place[axis] < own.front() - room || place[axis] > own.back() + room))
      throw InputError(fmt::format("--probes: {:g} is outside the run's points, from {:g} to {:g}",
                                   place[axis], own.front(), own.back()));
    const std::size_t index = axis < place.size() ? index_near(own, place[axis]) : own.size() / 2;
    all[axis] = {0, own.size()};
    chosen[axis] = static_cast<std::int64_t>(index);
    through[axis] = own[index];
  }

  std::set<std::size_t> shown;
  for (const double share : {0., 0.25, 0.5, 1.})
    shown.insert(index_near(times, std::lerp(times.front(), times.back(), share)));
  const auto reader = rows_of(file);
  for (std::size_t frame = 0; frame < times.size(); ++frame) {
    static constexpr std::array<std::size_t, max_dimension> all_normals{2, 1, 0};
    const auto normals =
        std::span(all_normals)
            .first(frame + 1 == times.size() && columns.dimension == 3 ? 3 : shown.count(frame));
    for (const std::string &name : columns.quantities)
      for (const std::size_t normal : normals)
        planes[name].push_back(
            {times[frame],
             normal,
             {name, thinned(places[normal == 0 ? 1 : 0]), thinned(places[normal == 2 ? 1 : 2]), {}, true}});

    for_each_point(all, [&](const GridPoint &point) {
      reader->next();
      for (const std::string &name : columns.quantities) {
        if (point == chosen)
          series[name].push_back(reader->number(name));
        for (Plane &plane : std::span(planes[name]).last(normals.size())) {
          bool is_kept = true;
          for (std::size_t axis = 0; axis < max_dimension; ++axis)
            is_kept = is_kept && (axis == plane.normal
                                      ? point[axis] == chosen[axis]
                                      : static_cast<std::size_t>(point[axis]) % stride_of(places[axis]) == 0);
          if (is_kept)
            plane.map.values.push_back(reader->number(name));
        }
      }
    });
  }
}

} // namespace holistic
