// The noise on one interval is a set of independent sources w_i. In the Stratonovich sense w_i Z w_j has the
// mean ½ δ_ij under one convolution, and none under more. What is left is an Itô integral, and over long
// times a white noise. Two of those are correlated only if they share both sources, and then by the overlap
// of their convolution kernels, also when the rates differ.

#include "series/weak_model.h"

#include "support/gaussian.h"
#include "support/quadrature.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

/// The covariance of the parts that one interval gives to amplitudes. Index 2m + 1 is the right half of mode
/// m's functional, and 2m its left half.
Eigen::MatrixXd half_covariance(const SignalContext &context) {
  const double wavenumber = std::ranges::max(context.functionals, {}, &Functional::wavenumber).wavenumber;
  const Quadrature rule = gauss_quadrature(16, 0, 1, 2 * (1 + static_cast<int>(wavenumber / 12)));
  Eigen::MatrixXd samples(std::ssize(rule.points), 2 * std::ssize(context.functionals));
  for (Eigen::Index q = 0; q < samples.rows(); ++q)
    for (Eigen::Index i = 0; i < samples.cols(); ++i)
      samples(q, i) =
          std::sqrt(rule.weights.begin()[q] / context.domain.spacing()) *
          context.forcing->noise()->amplitude *
          context.functionals.begin()[i / 2].weight(rule.points.begin()[q] - (i % 2 == 0 ? 1 : 0));
  return samples.transpose().lazyProduct(samples);
}

/// ∫ of the product of two chains' impulse responses.
double overlap(Convolution a, Convolution b, const DecayRates &rates) {
  const double rate =
      rates[static_cast<std::size_t>(a.wavenumber)] + rates[static_cast<std::size_t>(b.wavenumber)];
  return std::tgamma(a.depth + b.depth - 1) /
         (std::tgamma(a.depth) * std::tgamma(b.depth) * std::pow(rate, a.depth + b.depth - 1));
}

/// The coefficients of (half of the bare factor, half of the convolved one), by the distance between their
/// intervals and by the convolution.
using Products = std::map<std::pair<int, Convolution>, Eigen::MatrixXd>;

/// By sum, and by the offset of the bare factor's interval.
std::map<std::pair<std::size_t, int>, Products> by_interval(const std::vector<SignalSum> &sums,
                                                            Eigen::Index n_halves) {
  std::map<std::pair<std::size_t, int>, Products> targets;
  for (std::size_t i = 0; i < sums.size(); ++i)
    for (const auto &[signal, coefficient] : sums[i])
      for (const int side : {0, 1})
        for (const int other_side : {0, 1}) {
          const auto &[bare, convolved] = signal.slots;
          const int distance = convolved.offset + other_side - bare.offset - side;
          Products &products = targets[{i, bare.offset + side - 1}];
          const auto entry = products.try_emplace({distance, convolved.convolution},
                                                  Eigen::MatrixXd::Zero(n_halves, n_halves));
          entry.first->second(2 * bare.mode + side, 2 * convolved.mode + other_side) += coefficient;
        }
  return targets;
}

/// Columns L with L Lᵀ = covariance, and as few as its rank: Cholesky's method, largest share of variance
/// first.
std::vector<Eigen::VectorXd> fewest_noises(Eigen::MatrixXd covariance) {
  const Eigen::ArrayXd variances = covariance.diagonal().array().max(std::numeric_limits<double>::min());
  std::vector<Eigen::VectorXd> columns;
  for (Eigen::Index pivot = 0; (covariance.diagonal().array() / variances).maxCoeff(&pivot) > 1e-10;) {
    const Eigen::VectorXd &column =
        columns.emplace_back(covariance.col(pivot) / std::sqrt(covariance(pivot, pivot)));
    covariance -= column.lazyProduct(column.transpose());
  }
  return columns;
}

class WeakNoiseSamples final : public ProjectedSource {
public:
  WeakNoiseSamples(const SignalContext &context, WeakNoise model, std::size_t n_sums, Window window,
                   double tick)
      : domain(context.domain), noise{.seed = context.forcing->noise()->seed, .step = tick},
        model(std::move(model)), n_sums(n_sums), window(window) {
    for (const WeakNoise::Target &target : this->model.targets)
      reach = std::max(reach, std::abs(target.offset));
  }

  void evaluate(double t, Fields &values) override {
    for (std::size_t i = 0; i < n_sums; ++i)
      std::fill_n(values[i], window.size, 0.);
    const auto step = static_cast<std::int64_t>(std::floor(t / noise.step));
    for (std::int64_t interval = window.first - reach; interval < window.end() + reach; ++interval) {
      const std::int64_t image = wrap(interval, domain.n_elements);
      if (!domain.periodic() && image != interval)
        continue;
      draws.clear();
      for (std::uint64_t stream = first_free_stream; draws.size() < model.n_noises; ++stream)
        for (const double draw : gaussians(noise.seed, stream, image, step))
          draws.push_back(draw / std::sqrt(noise.step));
      for (const auto &[sum, offset, drift, weights] : model.targets)
        if (const std::int64_t point = interval - offset; window.first <= point && point < window.end())
          *values.at(sum, point) += std::inner_product(weights.begin(), weights.end(), draws.begin(), drift);
    }
  }

private:
  Domain domain;
  NoiseParameters noise;
  WeakNoise model;
  std::size_t n_sums;
  Window window;
  int reach = 0;
  std::vector<double> draws;
};

} // namespace

WeakNoise weak_noise(const SignalContext &context, const std::vector<SignalSum> &sums, bool with_noises) {
  const Eigen::MatrixXd halves = half_covariance(context);
  WeakNoise model;
  std::vector<Products> all_products;
  for (auto &[target, products] : by_interval(sums, halves.rows())) {
    double drift = 0;
    for (const auto &[key, coefficients] : products)
      drift += key.first == 0 && key.second.depth == 1 ? coefficients.cwiseProduct(halves).sum() / 2 : 0;
    model.targets.push_back({target.first, target.second, drift});
    all_products.push_back(std::move(products));
  }
  if (!with_noises || model.targets.empty())
    return model;

  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(std::ssize(all_products), std::ssize(all_products));
  for (Eigen::Index i = 0; i < covariance.rows(); ++i)
    for (const auto &[key, coefficients] : all_products.begin()[i]) {
      const Eigen::MatrixXd weighted = Eigen::MatrixXd(halves.lazyProduct(coefficients)).lazyProduct(halves);
      for (Eigen::Index j = 0; j < covariance.rows(); ++j)
        for (const auto &[other_key, other] : all_products.begin()[j])
          if (key.first == other_key.first)
            covariance(i, j) +=
                overlap(key.second, other_key.second, context.rates) * weighted.cwiseProduct(other).sum();
    }
  for (const Eigen::VectorXd &column : fewest_noises(covariance)) {
    for (Eigen::Index i = 0; i < column.size(); ++i)
      model.targets.begin()[i].weights.push_back(column(i));
    ++model.n_noises;
  }
  return model;
}

std::unique_ptr<ProjectedSource> sample_weak_noise(const SignalContext &context, WeakNoise model,
                                                   std::size_t n_sums, Window window, double tick) {
  return std::make_unique<WeakNoiseSamples>(context, std::move(model), n_sums, window, tick);
}

} // namespace holistic
