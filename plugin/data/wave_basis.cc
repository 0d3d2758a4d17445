#include "data/wave_basis.h"

#include "data/line/kernels.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {
namespace {

/// Patches start at multiples of their side, so that the rounding is the same for every block.
constexpr std::int64_t side = 64;
constexpr std::size_t pitch = side;

/// Calls `visit` with the start of each run of `length` that a window meets, and the window's part from
/// there.
template <typename Visit>
void for_each_stretch(Window window, std::int64_t length, const Visit &visit) {
  for (std::int64_t start = window.first / length * length; start < window.end(); start += length)
    visit(start,
          between(std::max<std::int64_t>(window.first - start, 0), std::min(window.end() - start, length)));
}

void multiply(const RowProduct &product) {
  static const auto kernel = HOLISTIC_DISPATCH(active_isa(), multiply_rows);
  kernel(product);
}

} // namespace

void WaveBasis::tabulate(const std::vector<Axis> &axes) {
  const std::size_t row_axis = axes.size() > 1 ? 1 : 0;
  const bool has_one_row = axes.size() == 1 && axes[0].n_elements < side;
  const auto turn_of = [&](const Position &k) {
    return has_one_row ? 0 : std::remainder(k[row_axis] * axes[row_axis].spacing(), 2 * std::numbers::pi);
  };
  for (const Position &k : wavevectors) {
    const bool is_opposite = turn_of(k) < 0;
    members.push_back({members.size(), is_opposite, is_opposite ? Position{-k[0], -k[1], -k[2]} : k});
  }
  std::ranges::stable_sort(members, {}, [&](const Member &member) { return turn_of(member.wavevector); });
  std::vector<double> turns;
  for (std::size_t m = 0; m < members.size(); ++m) {
    if (const double turn = turn_of(members[m].wavevector); m == 0 || turn > turns.back() + 2e-14) {
      turns.push_back(turn);
      ends.emplace_back();
    }
    ends.back() = m + 1;
  }

  const auto used = [](std::int64_t last) { return static_cast<std::size_t>(std::min(last + 1, side)); };
  n_columns = used(axes[0].n_elements);
  along_row.resize(2 * members.size() * pitch + simd_padding);
  for (std::size_t m = 0; m < members.size(); ++m)
    for (std::size_t i = 0; i < n_columns; ++i) {
      const double angle = members[m].wavevector[0] * axes[0].spacing() * static_cast<double>(i);
      along_row[2 * m * pitch + i] = std::cos(angle);
      along_row[(2 * m + 1) * pitch + i] = std::sin(angle);
    }
  const std::int64_t row_length = row_axis == 0 ? side : 1;
  for (std::size_t row = 0; row < used(axes[row_axis].n_elements / row_length); ++row)
    for (const double turn : turns) {
      const double angle = turn * static_cast<double>(row_length) * static_cast<double>(row);
      across_rows.insert(across_rows.end(), {std::cos(angle), -std::sin(angle)});
    }
  weights.resize(4 * members.size());
}

void WaveBasis::sum(std::span<const std::complex<double>> coefficients, const SamplePoints &points,
                    Block &values) {
  assert(coefficients.size() == wavevectors.size());
  if (along_row.empty())
    tabulate(points.axes);
  const auto fill = [&](Block &piece) { sum_within(coefficients, points, piece); };
  fill_periodically(points.axes, values, scratch, std::ref(fill));
}

const std::vector<std::complex<double>> &WaveBasis::members_at(const Position &corner) {
  constexpr std::size_t most_corners = 16;
  if (const auto known = at_corners.find(corner); known != at_corners.end())
    return known->second;
  std::vector<std::complex<double>> &values =
      at_corners.size() < most_corners ? at_corners[corner] : at_other_corner;
  values.resize(members.size());
  std::ranges::transform(members, values.begin(), [&](const Member &member) {
    const Position &k = member.wavevector;
    return std::polar(1., k[0] * corner[0] + k[1] * corner[1] + k[2] * corner[2]);
  });
  return values;
}

void WaveBasis::sum_groups(std::span<const std::complex<double>> coefficients, const Position &corner,
                           Window columns, AlignedVector &sums) {
  sums.resize(2 * ends.size() * pitch + simd_padding);
  const auto &at_corner = members_at(corner);
  for (std::size_t group = 0, first = 0; group < ends.size(); first = ends[group++]) {
    const std::size_t n_in = 2 * (ends[group] - first);
    for (std::size_t k = 0; k < n_in; k += 2) {
      const auto &[index, is_opposite, wavevector] = members[first + k / 2];
      const std::complex<double> c =
          times(is_opposite ? std::conj(coefficients[index]) : coefficients[index], at_corner[first + k / 2]);
      weights[k] = weights[n_in + k + 1] = c.real();
      weights[k + 1] = -(weights[n_in + k] = c.imag());
    }
    multiply({weights.data(), 2, n_in, &along_row[2 * first * pitch] + columns.first, pitch,
              &sums[2 * group * pitch] + columns.first, pitch, columns.size});
  }
}

const AlignedVector &WaveBasis::sums_on_line(std::span<const std::complex<double>> coefficients,
                                             const Position &corner) {
  auto found = std::ranges::find_if(recent, [&](const Recent &one) {
    return one.corner == corner && !one.sums.empty() && std::ranges::equal(one.coefficients, coefficients);
  });
  if (found == recent.end()) {
    (--found)->corner = corner;
    found->coefficients.assign(coefficients.begin(), coefficients.end());
    sum_groups(coefficients, corner, {0, n_columns}, found->sums);
  }
  std::rotate(recent.begin(), found, found + 1);
  return recent.front().sums;
}

void WaveBasis::sum_rows(const AlignedVector &sums, Window columns, Window rows, double *out,
                         std::size_t stride) const {
  multiply({across_rows.data() + rows.first * 2 * std::ssize(ends), rows.size, 2 * ends.size(),
            sums.data() + columns.first, pitch, out, stride, columns.size});
}

void WaveBasis::sum_within(std::span<const std::complex<double>> coefficients, const SamplePoints &points,
                           Block &values) {
  const Box &box = values.elements();
  for_each_phase(values.phases(), [&](const Phases &phase) {
    const auto corner = [&](std::int64_t x, std::int64_t y, std::int64_t z) {
      return Position{points.position(0, x, phase[0]), points.position(1, y, phase[1]),
                      points.position(2, z, phase[2])};
    };
    if (points.axes.size() == 1)
      return for_each_stretch(box[0], side * side, [&](std::int64_t start, Window part) {
        const AlignedVector &sums = sums_on_line(coefficients, corner(start, 0, 0));
        // The whole rows go together.
        for (std::int64_t i = part.first; i < part.end();) {
          const Window columns = between(i % side, std::min(i % side + part.end() - i, side));
          const Window rows{i / side, columns.size == pitch ? between(i, part.end()).size / pitch : 1};
          sum_rows(sums, columns, rows, values.at({start + i, 0, 0}, phase), pitch);
          i += static_cast<std::int64_t>(columns.size * rows.size);
        }
      });
    for (std::int64_t z = box[2].first; z < box[2].end(); ++z)
      for_each_stretch(box[1], side, [&](std::int64_t y, Window rows) {
        for_each_stretch(box[0], side, [&](std::int64_t x, Window columns) {
          sum_groups(coefficients, corner(x, y, z), columns, group_sums);
          sum_rows(group_sums, columns, rows, values.at({x + columns.first, y + rows.first, z}, phase),
                   static_cast<std::size_t>(values.element_stride(1)));
        });
      });
  });
}

} // namespace holistic
