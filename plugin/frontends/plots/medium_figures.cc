// The medium is drawn from the parameters that a run records, so no run has to write it.

#include "compatibility/format.h"
#include "fine/lattice/medium_equation.h"
#include "frontends/parameters/setup.h"
#include "frontends/plots/figures.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr int n_samples = 480;

/// Only the equation and its box, since a plot must load no plugin.
std::optional<Setup> medium_in(const std::filesystem::path &file) {
  std::vector<Mistake> mistakes;
  YamlNode document = parse_yaml(read_bytes(file, std::size_t{64} << 20), std::size_t{1} << 22, mistakes);
  const YamlNode *scheme = document.find("scheme");
  if (!scheme || !scheme->find("solver"))
    return std::nullopt;
  std::erase_if(document.children, [](const YamlNode &section) {
    return !std::set<std::string>{"definitions", "equation", "domain", "scheme"}.contains(section.key);
  });
  Setup setup = parse_setup(emit_yaml(document), file);
  return setup.construction()->refinement(setup.problem()) ? std::optional(std::move(setup)) : std::nullopt;
}

std::vector<double> samples_along(const Axis &axis) {
  std::vector<double> places(n_samples);
  for (std::size_t i = 0; i < places.size(); ++i)
    places[i] = std::lerp(axis.low, axis.high, (static_cast<double>(i) + 0.5) / n_samples);
  return places;
}

/// A wide contrast is drawn by its logarithm, with holes a decade below the least.
Chart chart_of(const Formula &coefficient, std::string label, const std::vector<Axis> &axes, double z) {
  const Expression formula = coefficient.expression();
  const std::vector<double> x = samples_along(axes[0]),
                            y = axes.size() > 1 ? samples_along(axes[1]) : std::vector{0.};
  std::vector<double> values(x.size() * y.size());
  for (std::size_t row = 0; row < y.size(); ++row)
    formula.evaluate_row(x, y[row], z, 0, std::span(values).subspan(row * x.size(), x.size()));
  double least = std::ranges::max(values);
  for (const double value : values)
    least = value > 0 ? std::min(least, value) : least;
  const std::string title = axes.size() == 3 ? fmt::format("{}, z = {:.4g}", label, z) : label;
  if (std::ranges::min(values) >= 0 && std::ranges::max(values) > 30 * least) {
    label = "log10 of the " + label;
    for (double &value : values)
      value = std::log10(std::max(value, least / 10));
  }
  if (axes.size() == 1)
    return {title, "x", label, false, false, {{"", x, values}}};
  return {.title = title, .x_label = "x", .y_label = "y", .map = ColourMap{label, x, y, values, true}};
}

} // namespace

Figures medium_figures(const std::filesystem::path &directory, const PlotOptions &options) {
  const std::filesystem::path file = directory / "parameters.yaml";
  const std::optional<Setup> setup = std::filesystem::exists(file) ? medium_in(file) : std::nullopt;
  if (!setup)
    return {};
  const std::vector<Axis> axes = setup->axes();
  const double z = options.probes.size() == 3 ? options.probes[2] : (axes.back().low + axes.back().high) / 2;
  constexpr std::size_t most_panels = 4;
  std::vector<Chart> panels;
  std::set<std::uint64_t> drawn;
  for (std::size_t field = 0; const MediumEquation &equation : medium_equations(setup->outline.system)) {
    const std::string of_field = setup->fields().size() > 1 ? " of " + setup->fields()[field++] : "";
    const auto add = [&](const Formula &coefficient, const std::string &name) {
      if (coefficient.depends_on_position() && drawn.insert(coefficient.key()).second &&
          panels.size() < most_panels)
        panels.push_back(chart_of(coefficient, name + of_field, axes, z));
    };
    const bool is_isotropic = std::ranges::count(equation.diffusivity, equation.diffusivity[0].key(),
                                                 &Formula::key) == std::ssize(axes);
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      add(equation.diffusivity[axis],
          is_isotropic ? "diffusivity" : fmt::format("diffusivity along {}", axis_names[axis]));
    add(equation.capacity, "capacity");
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      add(equation.velocity[axis] + equation.drift[axis], fmt::format("velocity along {}", axis_names[axis]));
    add(equation.growth, "growth rate");
    for (const Formula &part : given_parts(equation.reaction))
      add(part, "coefficient in the reaction");
  }
  return panels.empty() ? Figures{} : Figures{{"medium", panels}};
}

} // namespace holistic
