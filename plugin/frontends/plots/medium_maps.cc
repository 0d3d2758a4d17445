#include "frontends/plots/medium_maps.h"

#include "fine/lattice/tracer.h"
#include "formulas/raster.h"
#include "frontends/parameters/setup.h"
#include "frontends/plots/history.h"
#include "support/text_file.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr std::int64_t n_pixels = 480;

/// Paints each thin layer that a line of pixels crosses onto the nearest few. The line starts at `from`, in
/// pixels.
void widen_layers(const Tracer &tracer, Position from, std::size_t axis, double *line, std::size_t stride) {
  constexpr std::int64_t stretch = 40, reach = 1;
  for (std::int64_t first = 0; first < n_pixels; first += stretch) {
    // They overlap, so that a layer at the end of one lies within the next.
    from[axis] = static_cast<double>(std::max<std::int64_t>(first - 1, 0));
    const double length = static_cast<double>(std::min(first + stretch + 1, n_pixels)) - from[axis];
    const std::vector<Transect::Piece> pieces = tracer.trace(from, moved(from, axis, length)).pieces;
    // A piece that a wall ends has only one neighbour.
    const std::size_t last = pieces.size() - 1, end = first + stretch < n_pixels ? last : last + 1;
    for (std::size_t k = first > 0 ? 1 : 0; last > 0 && k < end; ++k) {
      const auto pixel = static_cast<std::int64_t>(from[axis] + length * (pieces[k].from + pieces[k].to) / 2);
      const auto [low, high] =
          std::minmax(pieces[k > 0 ? k - 1 : 1].mean, pieces[k < last ? k + 1 : k - 1].mean);
      if (length * pieces[k].length() < 2 * reach && (pieces[k].mean < low || pieces[k].mean > high) &&
          pieces[std::max<std::size_t>(k, 1)].follows_jump)
        for (std::int64_t near = std::max<std::int64_t>(pixel - reach, 0);
             near <= std::min(pixel + reach, n_pixels - 1); ++near)
          line[static_cast<std::size_t>(near) * stride] = pieces[k].mean;
    }
  }
}

} // namespace

// Only the equation and its box are read, since a plot must load no plugin.
RecordedMedium::RecordedMedium(const std::filesystem::path &directory) {
  const std::filesystem::path file = directory / "parameters.yaml";
  if (!std::filesystem::exists(file))
    return;
  std::vector<Mistake> mistakes;
  YamlNode document = parse_yaml(read_bytes(file, std::size_t{64} << 20), std::size_t{1} << 22, mistakes);
  if (const YamlNode *scheme = document.find("scheme"); !scheme || !scheme->find("solver"))
    return;
  std::erase_if(document.children, [](const YamlNode &section) {
    return !std::set<std::string>{"definitions", "equation", "domain", "scheme"}.contains(section.key);
  });
  const Setup setup = parse_setup(emit_yaml(document), file, {"time.end=1e-30"});
  if (!setup.construction()->refinement(setup.problem()))
    return;
  fields = setup.fields();
  equations = medium_equations(setup.outline.system);
  axes = setup.axes();
}

ColourMap RecordedMedium::map_of(const Formula &coefficient, std::size_t normal,
                                 const Position &through) const {
  const std::size_t across = normal == 0 ? 1 : 0, up = normal == 2 ? 1 : 2;
  const Expression formula =
      substituted(coefficient, Symbol::coordinate(normal), through[normal]).expression();
  std::vector<Axis> pixels = axes;
  for (Axis &axis : pixels)
    axis.n_elements = n_pixels;
  ColourMap map{.is_of_space = true};
  for (std::int64_t i = 0; i < n_pixels; ++i) {
    map.x.push_back(pixels[across].position(i, Form::finite_volume));
    if (up < axes.size() || i == 0)
      map.y.push_back(up < axes.size() ? pixels[up].position(i, Form::finite_volume) : 0);
  }
  for (const double y : map.y)
    for (const double x : map.x)
      map.values.push_back(formula.at(moved(moved({}, across, x), up, y), 0));
  if (!rasters_in(formula).empty())
    return map;
  const Tracer tracer(formula, pixels, 0);
  for (std::size_t k = 0; k < map.y.size(); ++k) {
    widen_layers(tracer, moved({}, up, static_cast<double>(k) + 0.5), across, &map.values[k * map.x.size()],
                 1);
    if (up < axes.size())
      widen_layers(tracer, moved({}, across, static_cast<double>(k) + 0.5), up, &map.values[k], map.x.size());
  }
  return map;
}

Formula RecordedMedium::conduction_of(const std::string &field) const {
  const auto which = static_cast<std::size_t>(std::ranges::find(fields, field) - fields.begin());
  if (which == fields.size() || !equations[which].diffuses())
    return 1;
  const auto &[x, y, z] = equations[which].diffusivity;
  return {">", {x.key() == y.key() && (z.is_zero() || z.key() == x.key()) ? x : x + y + z, 0}};
}

void RecordedMedium::blank_holes(const std::string &field, std::size_t normal, const Position &through,
                                 ColourMap &map) const {
  const Formula conducts = conduction_of(field);
  ColourMap shown = conducts.number() ? ColourMap{} : map_of(conducts, normal, through);
  if (std::ranges::count(shown.values, 0.) == 0)
    return;
  std::vector<std::size_t> columns(shown.x.size());
  std::ranges::transform(shown.x, columns.begin(), [&](double x) { return index_near(map.x, x); });
  for (auto value = shown.values.begin(); const double y : shown.y)
    for (const std::size_t row = index_near(map.y, y); const std::size_t column : columns) {
      *value = *value != 0 ? map.values[row * map.x.size() + column] : std::nan("");
      ++value;
    }
  shown.label = map.label;
  map = std::move(shown);
}

void RecordedMedium::blank_holes(const std::string &field, std::span<const double> x,
                                 std::span<std::vector<double>> rows) const {
  const Expression conducts = conduction_of(field).expression();
  for (std::size_t i = 0; i < x.size(); ++i)
    for (std::vector<double> &row : rows.first(conducts(x[i], 0) == 0 ? rows.size() : 0))
      row[i] = std::nan("");
}

} // namespace holistic
