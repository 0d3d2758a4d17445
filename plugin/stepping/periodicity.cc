#include "stepping/periodicity.h"

#include "compatibility/format.h"

#include <algorithm>
#include <cmath>

namespace holistic {

std::optional<std::string> periodicity_warning(const std::string &subject, const LineValues &field,
                                               const std::vector<Axis> &axes, std::size_t axis) {
  if (!axes[axis].periodic)
    return std::nullopt;
  constexpr std::size_t n_samples = 257;
  const double low = axes[axis].low, high = axes[axis].high;
  const double length = high - low;
  const double near = 1e-7 * length;
  std::vector<double> x{low, low + near, high - near, high};
  for (std::size_t i = 1; i < n_samples; ++i)
    x.push_back(low + length * static_cast<double>(i) / n_samples);
  std::vector<double> u(x.size());
  field(x, u);
  const auto [least, most] = std::minmax_element(u.begin(), u.end());
  const double scale = *most - *least + 1e-7 * std::abs(*most);

  // A kink may well be meant, but a slight one is the mark of a rounded 2π.
  const double kink = std::abs((u[1] - u[0]) - (u[3] - u[2])) / near * length / scale;
  if (std::abs(u[3] - u[0]) > 1e-5 * scale)
    return fmt::format(
        "{0} is not periodic: it is {2:.6g} at {1} = {3:g} and {4:.6g} at {1} = {5:g}. For 2π, "
        "write 2*pi",
        subject, axis_names[axis], u[0], low, u[3], high);
  if (kink > 5e-3 && kink < 0.1)
    return subject + " is not quite periodic: its slope differs at the two ends. For 2π, write 2*pi";
  return std::nullopt;
}

} // namespace holistic
