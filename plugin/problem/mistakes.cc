#include "problem/mistakes.h"

#include "compatibility/format.h"
#include "grid/ranges.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

/// Along one line, which avoids simple fractions of the other axes.
std::vector<double> values_along(const Data &data, const std::vector<Axis> &axes, std::size_t axis,
                                 std::span<const double> places) {
  SamplePoints points{axes};
  for (std::size_t a = 0; a < axes.size(); ++a) {
    points.axes[a].n_elements = 1;
    points.fractions[a] = {0.382 + 0.09 * static_cast<double>(a)};
  }
  points.fractions[axis].clear();
  for (const double place : places)
    points.fractions[axis].push_back((place - axes[axis].low) / (axes[axis].high - axes[axis].low));
  Block line(elements_of(points.axes), points.phases());
  data.sample(points, 0, line);
  return {line.values().begin(), line.values().end()};
}

std::optional<std::string> periodicity_warning(const std::string &subject, const Data &data,
                                               const std::vector<Axis> &axes, std::size_t axis) {
  constexpr std::size_t n_samples = 257;
  const double low = axes[axis].low, high = axes[axis].high;
  const double length = high - low;
  const double near = 1e-7 * length;
  std::vector<double> x{low, low + near, high - near, high, low + 2 * near, high - 2 * near};
  for (std::size_t i = 1; i < n_samples; ++i)
    x.push_back(low + length * static_cast<double>(i) / n_samples);

  const std::vector<double> u = values_along(data, axes, axis, x);
  const auto [least, most] = std::minmax_element(u.begin(), u.end());
  const double scale = scale_of({*least, *most}, error_resolution);

  // A kink may well be meant, but a slight one is the mark of a rounded 2π.
  // The slopes are of second order, or the curvature of many periods would pass for one.
  const double inwards = (u[1] - u[0]) + (u[2] - u[3]), further = (u[4] - u[0]) + (u[5] - u[3]);
  const double kink = std::abs(2 * inwards - further / 2) / near * length / scale;
  if (std::abs(u[3] - u[0]) > 1e-5 * scale)
    return fmt::format(
        "{0} is not periodic: it is {2:.6g} at {1} = {3:g} and {4:.6g} at {1} = {5:g}. For 2π, "
        "write 2*pi",
        subject, axis_names[axis], u[0], low, u[3], high);
  if (kink > 5e-3 && kink < 0.1)
    return subject + " is not quite periodic: its slope differs at the two ends. For 2π, write 2*pi";
  return std::nullopt;
}

std::optional<std::string> misfit_of(const std::vector<PlaneWave> &waves, const std::vector<Axis> &axes,
                                     std::size_t axis) {
  const auto [low, high] = std::pair(axes[axis].low, axes[axis].high);
  for (const PlaneWave &wave : waves)
    if (const double turns = std::abs(wave.wavevector[axis]) * (high - low) / (2 * std::numbers::pi);
        wave.amplitude != 0 && std::abs(turns - std::round(turns)) > 1e-5)
      return fmt::format("the forcing is not periodic on this periodic domain: wavenumber {:g} has {:.8g} "
                         "wavelengths between {} = {:g} and {:g}",
                         wave.wavevector[axis], turns, axis_names[axis], low, high);
  return std::nullopt;
}

} // namespace

std::vector<std::string> likely_mistakes(const Problem &problem) {
  std::vector<std::string> warnings;
  const auto add_first = [&](const auto &warning_along) {
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      if (const auto warning = problem.axes[axis].periodic ? warning_along(axis) : std::nullopt)
        return warnings.push_back(*warning);
  };
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const std::string subject =
        "initial: the field" + (problem.n_fields() > 1 ? " " + problem.system.fields[field] : "");
    if (field < problem.initial.size())
      add_first([&](std::size_t axis) {
        return periodicity_warning(subject, problem.initial[field], problem.axes, axis);
      });
    add_first(
        [&](std::size_t axis) { return misfit_of(problem.all_forcing(field).waves, problem.axes, axis); });
  }
  const std::vector<NoiseParameters> noises = problem.noises();
  if (!noises.empty() && problem.axes.size() > 1)
    warnings.emplace_back(
        "forcing: in two or three dimensions, white noise gives grid values whose variance grows "
        "without bound as the grid is refined; only their averages converge");
  if (problem.multiplies_forcing() && !problem.system.is_lattice &&
      std::ranges::count(noises, Calculus::stratonovich, &NoiseParameters::calculus) > 0)
    warnings.emplace_back("forcing: white noise that multiplies u has no limit on fine grids in "
                          "Stratonovich's sense, since its "
                          "drift grows as 1/H; set `calculus: ito` on the noise, which has one");
  return warnings;
}

} // namespace holistic
