#include "reduction/computed/closure_space.h"

#include "grid/ranges.h"
#include "support/activity.h"
#include "support/dense.h"
#include "support/hash.h"

#include <holistic/errors.h>

#include <Eigen/LU>

#include <cmath>
#include <utility>

namespace holistic {

namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A response is remembered if this share of its variation is new. Beyond the second, the medium is too much
/// for V alone, and the response to that response is tried too.
constexpr double worthwhile = 1e-3, large = 0.01;
constexpr double ratio_of_rates = 8;
constexpr int most_rates = 9, most_moments = 4;

class ClosureSpace final : public Space {
public:
  explicit ClosureSpace(std::shared_ptr<const ComputedClosure> given)
      : closure(std::move(given)), fine(*closure->fine), n(static_cast<Index>(closure->coarse->size())),
        masses(fine.size()) {
    fine.mass.multiply(std::vector(fine.size(), 1.), entries(masses));
    total_mass = sum(masses.sum());
  }

  /// Returns the share of the field's variation that B lacked, and adds that if it is more than `least`.
  double remember(VectorXd field, double least) {
    const double mean = sum(masses.dot(field)) / total_mass;
    const double variation =
        std::max(size_of(field.array() - mean), scale_of(Interval::point(mean), step_resolution));
    VectorXd load(field.size()), held(field.size()), amplitudes(size());
    double lacking = 0;
    // The second pass removes what rounding left of the first.
    for (int pass = 0; pass < 2; ++pass) {
      fine.mass.multiply(entries(field), entries(load));
      from_fine(entries(load), entries(amplitudes));
      divide_by_mass(entries(amplitudes));
      to_fine(entries(amplitudes), entries(held));
      field -= held;
      lacking = size_of(field);
      if (!(lacking > least * variation))
        return lacking / variation;
    }
    memories.emplace_back(field / lacking);
    return lacking / variation;
  }

  /// Once the memories are all there.
  void couple() {
    const auto m = static_cast<Index>(n_memories());
    from_memories.resize(n + m, m);
    to_memories.resize(n, m);
    VectorXd load(fine.size());
    for (Index k = 0; k < m; ++k) {
      const std::span<const double> memory = entries(memories[static_cast<std::size_t>(k)]);
      fine.stiffness.multiply(memory, entries(load));
      from_fine(entries(load), {from_memories.col(k).data(), size()});
      fine.stiffness.multiply(memory, entries(load), true);
      closure->basis.multiply_transposed(entries(load), {to_memories.col(k).data(), n_owned()});
    }
    fastest = largest_eigenvalue();
  }

  const Pencil &fine_system() const override { return fine; }
  std::size_t n_owned() const override { return static_cast<std::size_t>(n); }
  std::size_t n_memories() const override { return memories.size(); }
  double fastest_rate() const override { return fastest; }

  void to_fine(std::span<const double> amplitudes, std::span<double> field) const override {
    closure->basis.multiply(amplitudes.first(n_owned()), field);
    for (std::size_t k = 0; k < n_memories(); ++k)
      as_vector(field) += amplitudes[n_owned() + k] * memories[k];
  }

  void from_fine(std::span<const double> fine_load, std::span<double> load) const override {
    closure->basis.multiply_transposed(fine_load, load.first(n_owned()));
    for (std::size_t k = 0; k < n_memories(); ++k)
      load[n_owned() + k] = memories[k].dot(as_vector(fine_load));
    sum_over_ranks(load.last(n_memories()), fine.communicator);
  }

  void mass_times(std::span<const double> amplitudes, std::span<double> load) const override {
    closure->coarse->mass.multiply(amplitudes, load);
    as_vector(load.last(n_memories())) = total_mass * as_vector(amplitudes.last(n_memories()));
  }

  void stiffness_times(std::span<const double> amplitudes, std::span<double> load) const override {
    closure->coarse->stiffness.multiply(amplitudes, load);
    as_vector(load.last(n_memories())) = into_memories(amplitudes);
    as_vector(load) += from_memories * as_vector(amplitudes.last(n_memories()));
  }

  void divide_by_mass(std::span<double> load) const override {
    closure->mass_inverse->solve(load.first(n_owned()));
    as_vector(load.last(n_memories())) /= total_mass;
  }

  std::unique_ptr<Inverse> inverse() const override { return std::make_unique<Bordered>(*this); }
  std::unique_ptr<Sampler> sampler(SparseRows weights) const override {
    return std::make_unique<Averages>(*this, weights);
  }

private:
  /// Eliminates the sparse part, which leaves a small dense system for the memories.
  class Bordered final : public Inverse {
  public:
    explicit Bordered(const ClosureSpace &space)
        : space(space), sparse(inverse_of(*space.closure->coarse, space.closure->factors_coarse, 1e-12)) {}

    bool factor(double a, double b) override {
      if (!sparse->factor(a, scale = b))
        return false;
      const Index m = space.from_memories.cols();
      responses = b * space.from_memories.topRows(space.n);
      MatrixXd complement = b * space.from_memories.bottomRows(m);
      complement.diagonal().array() += a * space.total_mass;
      for (Index k = 0; k < m; ++k) {
        const std::span<double> response(responses.col(k).data(), space.n_owned());
        sparse->solve(response);
        complement.col(k) -= b * space.into_memories(response);
      }
      if (m > 0)
        dense.compute(complement);
      return true;
    }

    void solve(std::span<double> values) override {
      const std::span<double> own = values.first(space.n_owned());
      sparse->solve(own);
      if (auto shared = as_vector(values.last(space.n_memories())); shared.size() > 0) {
        shared = dense.solve(VectorXd(shared - scale * space.into_memories(own)));
        as_vector(own) -= responses * shared;
      }
    }

  private:
    const ClosureSpace &space;
    std::unique_ptr<Inverse> sparse;
    double scale = 0;
    MatrixXd responses;
    Eigen::PartialPivLU<MatrixXd> dense;
  };

  class Averages final : public Sampler {
  public:
    Averages(const ClosureSpace &space, const SparseRows &weights)
        : space(space), of_basis(space.closure->basis.combined(weights)),
          of_memories(
              MatrixXd::Zero(static_cast<Index>(weights.size()), static_cast<Index>(space.n_memories()))) {
      for (Index m = 0; const VectorXd &memory : space.memories) {
        for (std::size_t row = 0; row < weights.size(); ++row)
          for (std::size_t k = weights.starts[row]; k < weights.starts[row + 1]; ++k)
            of_memories(static_cast<Index>(row), m) += weights.values[k] * memory[weights.columns[k]];
        ++m;
      }
    }

    void read(std::span<const double> amplitudes, std::span<double> averages) const override {
      of_basis.multiply(amplitudes.first(space.n_owned()), averages);
      as_vector(averages.first(of_basis.n_rows())).noalias() +=
          of_memories * as_vector(amplitudes.last(space.n_memories()));
    }

    void add_load(std::span<const double> sources, std::span<double> load) const override {
      VectorXd added(space.size());
      of_basis.multiply_transposed(sources, entries(added).first(space.n_owned()));
      added.tail(of_memories.cols()) = of_memories.transpose() * as_vector(sources.first(of_basis.n_rows()));
      sum_over_ranks(entries(added).last(space.n_memories()), space.fine.communicator);
      as_vector(load) += added;
    }

  private:
    const ClosureSpace &space;
    Basis of_basis;
    MatrixXd of_memories;
  };

  double sum(double value) const { return sum_over_ranks(value, fine.communicator); }
  double size_of(VectorXd field) const {
    VectorXd load(field.size());
    fine.mass.multiply(entries(field), entries(load));
    return std::sqrt(sum(field.dot(load)) / total_mass);
  }

  /// WᵀKV U.
  VectorXd into_memories(std::span<const double> amplitudes) const {
    VectorXd load = to_memories.transpose() * as_vector(amplitudes.first(n_owned()));
    sum_over_ranks(entries(load), fine.communicator);
    return load;
  }

  /// By the power method, which comes within a few percent from below.
  double largest_eigenvalue() const {
    VectorXd wave = VectorXd::Ones(static_cast<Index>(size())), load(size());
    for (Index i = 0; const int cell : closure->basis.cells().owned())
      wave[i++] = scattered(static_cast<std::uint64_t>(cell));
    double growth = 1;
    for (int pass = 0; pass < 40 && growth > 0; ++pass) {
      stiffness_times(entries(wave), entries(load));
      wave = load;
      divide_by_mass(entries(wave));
      growth = std::sqrt((sum(wave.head(n).dot(load.head(n))) +
                          wave.tail(from_memories.cols()).dot(load.tail(from_memories.cols()))) /
                         total_mass);
      wave /= growth;
    }
    return growth > 0 ? 1.1 * growth : 0;
  }

  std::shared_ptr<const ComputedClosure> closure;
  const Pencil &fine;
  Index n;
  VectorXd masses;
  double total_mass = 0, fastest = 0;
  std::vector<VectorXd> memories;
  /// BᵀKW, and VᵀKᵀW.
  MatrixXd from_memories, to_memories;
};

void remember_response(ClosureSpace &space, const Pencil &fine, Inverse &inverse, const Stimulus &stimulus,
                       double rate) {
  VectorXd response = as_vector(stimulus.load);
  if (!stimulus.load_of_change.empty())
    response += rate * as_vector(stimulus.load_of_change);
  for (int moment = 0; moment < most_moments && space.n_memories() < most_memories; ++moment) {
    const double size = std::sqrt(sum_over_ranks(response.squaredNorm(), fine.communicator));
    if (size == 0)
      return;
    response /= size;
    inverse.solve(entries(response));
    const double lacking = space.remember(response, worthwhile);
    if (std::isnan(lacking))
      throw RunError("multigrid did not converge on this medium; reduce its contrast, or make its least "
                     "diffusivities 0");
    if (lacking < large)
      return;
    VectorXd field = response;
    fine.mass.multiply(entries(field), entries(response));
  }
}

} // namespace

std::shared_ptr<const Space> closure_space(std::shared_ptr<const ComputedClosure> closure,
                                           std::span<const Stimulus> stimuli, bool factors_fine,
                                           bool holds_constants) {
  const Activity activity("Finding the memories");
  const Pencil &fine = *closure->fine;
  double rate = closure->shift;
  const auto space = std::make_shared<ClosureSpace>(std::move(closure));
  // Mass is conserved only if the space holds constants, which V misses in a flow or in a pocket.
  if (holds_constants || is_conservative(fine))
    space->remember(VectorXd::Ones(static_cast<Index>(fine.size())), 1e-7);

  const std::unique_ptr<Inverse> inverse = inverse_of(fine, factors_fine, basis_tolerance);
  for (int count = 0; count < most_rates; ++count, rate *= ratio_of_rates)
    for (bool is_factored = false; const Stimulus &stimulus : stimuli)
      if (rate < ratio_of_rates * stimulus.top_rate && space->n_memories() < most_memories) {
        if (!std::exchange(is_factored, true))
          inverse->factor(rate, 1);
        remember_response(*space, fine, *inverse, stimulus, rate);
      }
  space->couple();
  return space;
}

std::shared_ptr<const Space> with_memories(const Space &space, std::span<const std::vector<double>> fields) {
  const auto larger = std::make_shared<ClosureSpace>(dynamic_cast<const ClosureSpace &>(space));
  for (const std::vector<double> &field : fields)
    larger->remember(as_vector(std::span(field)), 0.1);
  larger->couple();
  return larger;
}

} // namespace holistic
