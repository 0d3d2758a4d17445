#include "tensor/line_solvers.h"

#ifdef HOLISTIC_WITH_FFTW
#define EIGEN_FFTW_DEFAULT
#endif
#include <unsupported/Eigen/FFT>

#include <algorithm>
#include <numbers>

namespace holistic {

Lines::Lines(std::span<double> all, const Box &box, std::size_t axis)
    : values(all.data()), length(box[axis].size), count(length == 0 ? 0 : box.size() / length) {
  for (std::size_t earlier = 0; earlier < axis; ++earlier)
    stride *= box[earlier].size;
}

struct PeriodicLines::Fourier : Eigen::FFT<double> {
  Fourier() { SetFlag(HalfSpectrum); }
};

PeriodicLines::PeriodicLines(const TensorGrid &grid, std::size_t axis)
    : fourier(std::make_unique<Fourier>()), values(grid.all()[axis].size), modes(values.size() + 1) {
  for (std::size_t order = 0; order < symbols.size(); ++order)
    for (std::size_t mode = 0; mode < values.size(); ++mode) {
      const double radians =
          2 * std::numbers::pi * static_cast<double>(mode) / static_cast<double>(values.size());
      const Factor *difference = grid.factors(axis).difference(static_cast<int>(order));
      // The mean must be kept exactly, however long the step.
      symbols[order].push_back(!difference ? 1 : mode == 0 ? 0 : difference->symbol(radians));
    }
}

PeriodicLines::PeriodicLines(PeriodicLines &&) noexcept = default;
PeriodicLines::~PeriodicLines() = default;

void PeriodicLines::to_modes(const Lines &lines, std::size_t line) {
  const double *from = lines.start(line);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = from[i * lines.stride];
  if (values.size() > 1)
    fourier->fwd(modes.data(), values.data(), std::ssize(values));
  else
    modes[0] = values[0];
}

void PeriodicLines::transform(const Lines &lines, bool is_inverse) {
  const std::size_t n = values.size();
  const double scale = is_inverse ? 1 / static_cast<double>(n) : 1;
  for (std::size_t line = 0; line < lines.count; ++line) {
    to_modes(lines, line);
    double *to = lines.start(line);
    for (std::size_t k = 0; 2 * k <= n; ++k) {
      to[(k == 0 ? 0 : n - k) * lines.stride] = scale * (modes[k].real() + modes[k].imag());
      to[k * lines.stride] = scale * (modes[k].real() - modes[k].imag());
    }
  }
}

void PeriodicLines::solve(const Lines &lines, std::size_t line, const std::array<double, 5> &c) {
  to_modes(lines, line);
  for (std::size_t k = 0; 2 * k <= values.size(); ++k) {
    const std::complex<double> symbol =
        c[0] + c[1] * symbols[1][k] + c[2] * symbols[2][k] + c[3] * symbols[3][k] + c[4] * symbols[4][k];
    modes[k] *= std::conj(symbol) / (symbol.real() * symbol.real() + symbol.imag() * symbol.imag());
  }
  if (values.size() > 1)
    fourier->inv(values.data(), modes.data(), std::ssize(values));
  else
    values[0] = modes[0].real();
  double *to = lines.start(line);
  for (std::size_t i = 0; i < values.size(); ++i)
    to[i * lines.stride] = values[i];
}

BoundedLines::BoundedLines(const TensorGrid &grid, std::size_t axis,
                           const std::array<SeparableOperator::Side, 2> &sides)
    : sides(sides), weights(grid.all()[axis].end()) {
  const std::int64_t last = grid.axes[axis].n_elements;
  const auto is_held = [&](std::int64_t point) {
    return (point == 0 && sides[0].is_held) || (point == last && sides[1].is_held);
  };
  const Factor &second = *grid.factors(axis).difference(2);
  for (std::int64_t point = 0; point <= last; ++point) {
    weights(point) = grid.share(axis, point);
    const std::int64_t first = std::min(second.needs({point, 1}).first, point);
    rows.push_back({static_cast<std::size_t>(first), entries.size()});
    entries.resize(entries.size() + static_cast<std::size_t>(point + 1 - first));
    for (const Factor::Tap &tap : second.row(point))
      if (tap.distance <= 0 && !is_held(point) && !is_held(point + tap.distance))
        entries.end()[tap.distance - 1] = weights(point) * tap.weight;
    entries.back() -= (point == 0 ? sides[0].loss : 0) + (point == last ? sides[1].loss : 0);
  }
}

const SymmetricModes &BoundedLines::modes() {
  if (eigenvectors)
    return *eigenvectors;
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(weights.size(), weights.size());
  for (Eigen::Index i = 0; const Row &row : rows) {
    const double *entry = &entries[row.offset];
    for (auto j = static_cast<Eigen::Index>(row.first); j <= i; ++j, ++entry) {
      matrix(i, j) = *entry / weights(i);
      matrix(j, i) = *entry / weights(j);
    }
    ++i;
  }
  return eigenvectors.emplace(matrix, weights);
}

void BoundedLines::transform(const Lines &lines, bool is_inverse) {
  const Eigen::MatrixXd &matrix = is_inverse ? modes().to_values : modes().to_modes;
  const auto length = static_cast<Eigen::Index>(lines.length);
  if (lines.stride == 1) {
    Eigen::Map<Eigen::MatrixXd> columns(lines.values, length, static_cast<Eigen::Index>(lines.count));
    product.noalias() = matrix * columns;
    columns = product;
    return;
  }
  for (std::size_t line = 0; line < lines.count; line += lines.stride) {
    Eigen::Map<Eigen::MatrixXd> slab(lines.start(line), static_cast<Eigen::Index>(lines.stride), length);
    product.noalias() = slab * matrix.transpose();
    slab = product;
  }
}

// Cholesky's method without roots, as each line has a matrix of its own. `lower` has 1/D on its diagonal.
void BoundedLines::solve(const Lines &lines, std::span<const double> shifts, double scale) {
  lower.resize(entries.size());
  solution.resize(rows.size());
  const auto at = [&](std::size_t i, std::size_t j) { return rows[i].offset + j - rows[i].first; };
  for (std::size_t first = 0; first < lines.count; first += Batch::SizeAtCompileTime) {
    Batch shift;
    std::array<double *, Batch::SizeAtCompileTime> starts{};
    for (std::size_t b = 0; b < starts.size(); ++b) {
      const std::size_t line = std::min(first + b, lines.count - 1);
      shift(Eigen::Index(b)) = shifts[line];
      starts[b] = lines.start(line);
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double weight = weights(Eigen::Index(i));
      Batch pivot = weight * shift - scale * entries[at(i, i)];
      Batch value = weight * Batch(starts[0][i * lines.stride], starts[1][i * lines.stride],
                                   starts[2][i * lines.stride], starts[3][i * lines.stride]);
      for (std::size_t j = rows[i].first; j < i; ++j) {
        Batch sum = Batch::Constant(-scale * entries[at(i, j)]);
        for (std::size_t k = std::max(rows[i].first, rows[j].first); k < j; ++k)
          sum -= lower[at(i, k)] * lower[at(j, k)];
        lower[at(i, j)] = sum;
      }
      for (std::size_t j = rows[i].first; j < i; ++j) {
        const Batch multiplier = lower[at(i, j)] * lower[at(j, j)];
        pivot -= multiplier * lower[at(i, j)];
        value -= multiplier * solution[j];
        lower[at(i, j)] = multiplier;
      }
      lower[at(i, i)] = pivot.inverse();
      solution[i] = value;
    }
    for (std::size_t i = 0; i < rows.size(); ++i)
      solution[i] *= lower[at(i, i)];
    for (std::size_t i = rows.size(); i-- > 0;) {
      for (std::size_t j = rows[i].first; j < i; ++j)
        solution[j] -= lower[at(i, j)] * solution[i];
      for (std::size_t b = 0; b < starts.size(); ++b)
        starts[b][i * lines.stride] = solution[i](Eigen::Index(b));
    }
  }
}

} // namespace holistic
