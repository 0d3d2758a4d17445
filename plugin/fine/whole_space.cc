#include "fine/space.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

class PlainSampler final : public Sampler {
public:
  explicit PlainSampler(SparseRows weights) : weights(std::move(weights)) {}

  void read(std::span<const double> amplitudes, std::span<double> averages) const override {
    for (std::size_t row = 0; row < weights.size(); ++row) {
      averages[row] = 0;
      for (std::size_t k = weights.starts[row]; k < weights.starts[row + 1]; ++k)
        averages[row] += weights.values[k] * amplitudes[static_cast<std::size_t>(weights.columns[k])];
    }
  }

  void add_load(std::span<const double> sources, std::span<double> load) const override {
    for (std::size_t row = 0; row < weights.size(); ++row)
      for (std::size_t k = weights.starts[row]; k < weights.starts[row + 1]; ++k)
        load[static_cast<std::size_t>(weights.columns[k])] += weights.values[k] * sources[row];
  }

private:
  SparseRows weights;
};

class WholeSpace final : public Space {
public:
  WholeSpace(std::shared_ptr<const Pencil> fine, bool is_direct, double tolerance)
      : fine(std::move(fine)), masses(this->fine->mass_rows.values), is_direct(is_direct),
        tolerance(tolerance) {}

  const Pencil &fine_system() const override { return *fine; }
  std::size_t n_owned() const override { return fine->size(); }
  std::size_t n_memories() const override { return 0; }

  void to_fine(std::span<const double> amplitudes, std::span<double> field) const override {
    std::ranges::copy(amplitudes, field.begin());
  }
  void from_fine(std::span<const double> fine_load, std::span<double> load) const override {
    std::ranges::copy(fine_load, load.begin());
  }
  void from_sparse(const SparseVector &fine_load, std::span<double> load) const override {
    std::ranges::fill(load, 0.);
    fine_load.add_to(1, load);
  }
  void mass_times(std::span<const double> amplitudes, std::span<double> load) const override {
    std::ranges::transform(amplitudes, masses, load.begin(), std::multiplies{});
  }
  void stiffness_times(std::span<const double> amplitudes, std::span<double> load) const override {
    fine->stiffness.multiply(amplitudes, load);
  }
  void divide_by_mass(std::span<double> load) const override {
    std::ranges::transform(load, masses, load.begin(),
                           [](double value, double mass) { return mass > 0 ? value / mass : 0; });
  }

  std::unique_ptr<Inverse> inverse() const override { return inverse_of(*fine, is_direct, tolerance); }
  std::unique_ptr<Sampler> sampler(SparseRows weights) const override {
    return plain_sampler(std::move(weights));
  }

  std::shared_ptr<const Space> with_memories(std::span<const std::vector<double>> /*fields*/) const override {
    return whole_space(fine, is_direct, tolerance);
  }

  // Gershgorin's bound.
  double fastest_rate() const override {
    double fastest = 0;
    for (std::size_t row = 0; row < fine->size(); ++row) {
      double size = 0;
      for (const double value : fine->stiffness_rows.values_of(row))
        size += std::abs(value);
      fastest = std::max(fastest, masses[row] > 0 ? size / masses[row] : 0);
    }
    return max_over_ranks(fastest, fine->communicator);
  }

private:
  std::shared_ptr<const Pencil> fine;
  std::span<const double> masses;
  bool is_direct;
  double tolerance;
};

} // namespace

std::unique_ptr<Sampler> plain_sampler(SparseRows weights) {
  return std::make_unique<PlainSampler>(std::move(weights));
}

std::unique_ptr<Sampler> cell_sampler(const Space &space, std::span<const int> places) {
  SparseRows rows;
  for (const int place : places) {
    rows.add(place, 1);
    rows.end_row(place);
  }
  return space.sampler(std::move(rows));
}

std::shared_ptr<const Space> whole_space(std::shared_ptr<const Pencil> fine, bool is_direct,
                                         double tolerance) {
  return std::make_shared<WholeSpace>(std::move(fine), is_direct, tolerance);
}

bool is_conservative(const Pencil &pencil) {
  std::vector<double> sums(pencil.size());
  pencil.stiffness.multiply(std::vector(pencil.size(), 1.), sums, true);
  bool leaks = false;
  for (std::size_t row = 0; row < pencil.size(); ++row)
    leaks = leaks || std::abs(sums[row]) > 1e-14 * std::abs(pencil.stiffness_rows.diagonal(row));
  return max_over_ranks(leaks ? 1 : 0, pencil.communicator) == 0;
}

double slowest_diffusion_time(const Pencil &pencil, std::size_t dimension) {
  double longest = 0;
  for (std::size_t row = 0; row < pencil.size(); ++row)
    for (const double link : pencil.stiffness_rows.values_of(row))
      if (link < 0)
        longest = std::max(longest, pencil.mass_rows.diagonal(row) / -link);
  const double n_unknowns = sum_over_ranks(static_cast<double>(pencil.size()), pencil.communicator);
  return max_over_ranks(longest, pencil.communicator) *
         std::pow(n_unknowns, 2 / static_cast<double>(dimension));
}

} // namespace holistic
