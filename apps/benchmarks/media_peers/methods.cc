// The peers' dense products are BLAS's, as they would be in numpy.
#define EIGEN_USE_BLAS

#include "media_peers/methods.h"

#include "support/exponential_weights.h"

#include <Eigen/Eigenvalues>

namespace holistic::benchmarks {

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

int n_frames_of(const Medium &medium) {
  return static_cast<int>(std::lround(medium.problem.end_time / medium.problem.frame_interval));
}

VectorXd start_of(const FieldModel &field) {
  return as_vector(std::span(field.initial)).array() - field.offset;
}

double signal_of(const FieldModel::Load &load, double t) {
  return load.signal ? load.signal(t) : 1;
}

/// Makes a block M-orthonormal, and drops the columns that add nothing.
MatrixXd orthonormal(MatrixXd block, const Eigen::Ref<const MatrixXd> &earlier, const VectorXd &masses) {
  block *= block.colwise().norm().cwiseMax(1e-300).cwiseInverse().eval().asDiagonal();
  const double size = masses.mean();
  MatrixXd weighted = masses.asDiagonal() * block;
  block.noalias() -= earlier * (earlier.transpose() * weighted);
  weighted = masses.asDiagonal() * block;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> gram(block.transpose() * weighted);
  const Eigen::Index n = (gram.eigenvalues().array() > 1e-12 * size).count();
  return block * (gram.eigenvectors().rightCols(n) *
                  gram.eigenvalues().tail(n).cwiseSqrt().cwiseInverse().asDiagonal());
}

} // namespace

Frames by_steps(const Medium &medium, Inverse &solver, Rule rule, int steps_in_frame) {
  const FieldModel &field = medium.field(0);
  const Amplitudes whole(whole_spaces(medium, false, 1));
  const auto terms = medium.terms_on(whole, true);
  const auto masses = as_vector(std::span(field.pencil->mass_rows.values));
  const double step = medium.problem.frame_interval / steps_in_frame;
  const bool is_trapezoidal = rule == Rule::trapezoidal;
  const double share = is_trapezoidal ? 0.5 : 2. / 3;
  solver.factor(1 / (share * step), 1);
  VectorXd u = start_of(field), change = VectorXd::Zero(u.size()), load(u.size()), ahead;
  // The right side is the residual at the last state, so that an iteration solves only for the change.
  const auto advance = [&](std::initializer_list<double> times, double lead, double momentum, double scale) {
    field.pencil->stiffness.multiply(entries(u), entries(load));
    load = momentum / step * masses.cwiseProduct(change) - load;
    double middle = 0;
    for (const double t : times) {
      middle += t / static_cast<double>(times.size());
      for (const FieldModel::Load &one : field.loads)
        one.values.add_to(signal_of(one, t) / static_cast<double>(times.size()), entries(load));
    }
    for (const auto &term : terms)
      term->add_load(middle, entries(ahead = u + lead * change), entries(load));
    solver.solve(entries(load));
    u += (change = scale * load);
  };
  Frames frames;
  for (int n = 0; n < steps_in_frame * n_frames_of(medium); ++n) {
    const double from = (n + 1e-6) * step, to = (n + 1 - 1e-6) * step;
    if (n == 0) {
      advance({share * to}, 0, 0, 1);
      if (is_trapezoidal)
        advance({to}, 0, 0, 1);
      else
        u += change / 2;
      change = u - start_of(field);
    } else if (is_trapezoidal) {
      advance({from, to}, 0.5, 0, 2);
    } else {
      advance({to}, 1, 0.5, 1);
    }
    if ((n + 1) % steps_in_frame == 0)
      frames.emplace_back(u.begin(), u.end());
  }
  return frames;
}

Frames by_modes(const Medium &medium, Inverse &solver, double shift, int n_blocks) {
  const FieldModel &field = medium.field(0);
  const VectorXd masses = as_vector(std::span(field.pencil->mass_rows.values)), start = start_of(field);
  const auto column = [size = field.pencil->size()](MatrixXd &matrix, Eigen::Index k) {
    return std::span(matrix.col(k).data(), size);
  };
  const Eigen::Index n_loads = std::ssize(field.loads), n_starts = start.isZero(0) ? 0 : 1;
  MatrixXd block = MatrixXd::Zero(masses.size(), n_loads + n_starts),
           basis(masses.size(), n_blocks * block.cols() + 1);
  for (Eigen::Index k = 0; const FieldModel::Load &load : field.loads)
    load.values.add_to(1, column(block, k++));
  Eigen::Index n = n_starts;
  if (n_starts > 0) {
    basis.col(0) = start / std::sqrt(start.dot(masses.cwiseProduct(start)));
    block.col(n_loads) = masses.cwiseProduct(start);
  }
  solver.factor(shift, 1);
  for (int count = 0; count < n_blocks && block.cols() > 0; ++count) {
    std::vector<std::span<double>> columns(static_cast<std::size_t>(block.cols()));
    for (Eigen::Index k = 0; std::span<double> & one : columns)
      one = column(block, k++);
    solver.solve_all(columns);
    block = orthonormal(std::move(block), basis.leftCols(n), masses);
    basis.middleCols(n, block.cols()) = block;
    n += block.cols();
    block.array().colwise() *= masses.array();
  }

  MatrixXd stiffness = MatrixXd::Zero(n, n), drives(n, n_loads);
  for (Eigen::Index first = 0, width = 64; first < n; first += width) {
    block.resize(masses.size(), std::min(width, n - first));
    for (Eigen::Index k = 0; k < block.cols(); ++k)
      field.pencil->stiffness.multiply(column(basis, first + k), column(block, k));
    stiffness.block(first, first, n - first, block.cols()).noalias() =
        basis.middleCols(first, n - first).transpose() * block;
  }
  const Eigen::SelfAdjointEigenSolver<MatrixXd> modes(stiffness);
  for (Eigen::Index k = 0; k < n * n_loads; ++k)
    drives(k % n, k / n) = field.loads[static_cast<std::size_t>(k / n)].values.dot(column(basis, k % n));
  drives = modes.eigenvectors().transpose() * drives;
  VectorXd amplitudes =
      modes.eigenvectors().transpose() * (basis.leftCols(n).transpose() * masses.cwiseProduct(start));

  const int n_samples = 8000 / n_frames_of(medium);
  const double step = medium.problem.frame_interval / n_samples;
  std::vector<ExponentialWeights> weights;
  for (const double rate : modes.eigenvalues())
    weights.emplace_back(-std::max(rate, 0.) * step, step);
  Frames frames;
  for (int frame = 0; frame < n_frames_of(medium); ++frame) {
    MatrixXd signals(n_loads, n_samples + 1);
    for (Eigen::Index k = 0; k < signals.size(); ++k) {
      const Eigen::Index sample = k / n_loads + Eigen::Index{frame} * n_samples;
      signals(k) = signal_of(field.loads[static_cast<std::size_t>(k % n_loads)],
                             static_cast<double>(sample) * step * (1 - 1e-9));
    }
    const MatrixXd loads = drives * signals;
    for (int sample = 0; sample < n_samples; ++sample)
      for (Eigen::Index k = 0; const ExponentialWeights &one : weights) {
        amplitudes[k] = one.decay * amplitudes[k] + (one.first + one.middle) * loads(k, sample) +
                        (one.middle + one.last) * loads(k, sample + 1);
        ++k;
      }
    const VectorXd u = basis.leftCols(n) * (modes.eigenvectors() * amplitudes);
    frames.emplace_back(u.begin(), u.end());
  }
  return frames;
}

double error_between(const Medium &medium, const Frames &found, const Frames &right) {
  const auto material = as_vector(std::span(medium.fields[0].matrices.material));
  double worst = 0;
  for (std::size_t k = 0; k < right.size(); ++k) {
    const std::vector<double> own = lattice_averages(medium, 0, found[k], {1, 1, 1}),
                              theirs = lattice_averages(medium, 0, right[k], {1, 1, 1});
    const double square =
        (as_vector(std::span(found[k])) - as_vector(std::span(right[k]))).cwiseAbs2().dot(material) /
        material.sum();
    const double error =
        std::max(std::sqrt(square),
                 (as_vector(std::span(own)) - as_vector(std::span(theirs))).lpNorm<Eigen::Infinity>());
    worst = std::isnan(square)
                ? square
                : std::max(worst, error / (std::ranges::max(theirs) - std::ranges::min(theirs)));
  }
  return worst;
}

} // namespace holistic::benchmarks
