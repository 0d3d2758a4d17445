#include "reduction/global_modes.h"

#include "parallel/ranks.h"
#include "reduction/modal_space.h"
#include "support/activity.h"

#include <Eigen/Cholesky>

#include <utility>

namespace holistic {

namespace {

/// The response to a load that is switched on at the start. The first has the initial field and all steady
/// loads.
struct Response {
  const SparseVector *load;
  /// The earliest time after the start that matters.
  double earliest;
  /// The load and the initial field on the columns, over the mass.
  Eigen::VectorXd drive{}, start{};
  /// Of the latest solve, over the response.
  double correction = 1;
  bool is_held = false;
};

class ModeFinder {
public:
  ModeFinder(const FineModel &model, std::size_t which, const ModeOptions &options)
      : model(model), which(which), given(model.field(which)), fine(*given.pencil), options(options),
        duration(model.times.width()), space(given.pencil),
        initial_load(model.initial_load(which)), responses{{&steady, options.first_frame}} {
    std::vector<double> sum(fine.size());
    for (const FieldModel::Load &load : given.loads)
      if (load.signal)
        responses.push_back({&load.values, 1 / std::max(1 / options.first_frame, options.signal_rate)});
      else
        load.values.add_to(1, sum);
    for (const FieldModel::Load &sample : given.samples)
      responses.push_back({&sample.values, 1 / std::max(1 / options.first_frame, sample.rate)});
    steady = SparseVector(sum);
    fine.mass.multiply(std::vector(fine.size(), 1.), sum);
    masses = SparseVector(sum);
  }

  GlobalModes find() && {
    if (is_conservative(fine))
      space.remember_conserved_constant();
    else if (given.needs_constants)
      space.remember(Eigen::VectorXd::Ones(static_cast<Eigen::Index>(fine.size())), 0);
    space.remember(as_vector(std::span(given.initial)).array() - given.offset, 0);
    const std::size_t n_lesser = grow();
    if (space.size() == 0)
      space.remember(Eigen::VectorXd::Ones(static_cast<Eigen::Index>(fine.size())), 0);
    return {std::move(space), is_sound ? std::max<std::size_t>(n_lesser, 1) : 0};
  }

private:
  /// Returns the size of the lesser space that the last test took.
  std::size_t grow() {
    const double earliest = std::ranges::min(responses, {}, &Response::earliest).earliest;
    const auto inverse = model.inverse(which, 8 * responses.size(), solve_tolerance);
    // One shift serves all times, at the price of more solves where those are far apart.
    is_sound = inverse->factor(2.5 / std::sqrt(earliest * duration), 1);
    std::vector sizes{space.size()};
    while (is_sound) {
      sweep(sizes.size() % 2 == 1, *inverse);
      sizes.push_back(space.size());
      const std::size_t n_sweeps = sizes.size() - 1, n_tested = std::max<std::size_t>(2, n_sweeps / 4);
      if (n_sweeps < n_tested)
        continue;
      const std::size_t n_lesser = sizes[n_sweeps - n_tested];
      const Eigenmodes full(space, space.size()), lesser(space, n_lesser);
      for (Response &response : responses)
        response.is_held = response.is_held || change_in(response, full, lesser) <= options.tolerance;
      if (std::ranges::all_of(responses, &Response::is_held))
        return n_lesser;
      is_sound = is_sound && space.size() < most_global_modes;
    }
    return 0;
  }

  /// One solve for each response that is not yet held, a few at a time.
  void sweep(bool is_slow, Inverse &inverse) {
    std::vector<Response *> batch;
    for (Response &response : responses) {
      if (!response.is_held)
        batch.push_back(&response);
      if (batch.size() == 8 || &response == &responses.back())
        extend(std::exchange(batch, {}), is_slow, inverse);
    }
  }

  // A residual also holds what earlier solves left undone, so each may be rough, and a small one the more so.
  // Rougher ones still would leave an error that the lesser space shares, and so hides.
  void extend(const std::vector<Response *> &batch, bool is_slow, Inverse &inverse) {
    std::vector<Eigen::VectorXd> residuals;
    std::vector<std::span<double>> columns;
    std::vector<std::pair<Response *, double>> solved;
    double tolerance = 50 * solve_tolerance;
    for (Response *response : batch) {
      auto [residual, size] = residual_of(*response, is_slow ? 1 / duration : 16 / response->earliest);
      if (max_over_ranks((residual.array() != 0).any() ? 1 : 0, fine.communicator) == 0)
        continue;
      columns.push_back(entries(residuals.emplace_back(std::move(residual))));
      solved.emplace_back(response, size);
      tolerance = std::min(tolerance, solve_tolerance / response->correction);
    }
    inverse.solve_all(columns, tolerance);
    for (std::size_t k = 0; const auto &[response, size] : solved) {
      Eigen::VectorXd &solution = residuals[k++];
      is_sound = is_sound && max_over_ranks(solution.allFinite() ? 0 : 1, fine.communicator) == 0;
      const double added = space.remember(std::move(solution), 1e-12 * size);
      response->correction = size > added ? added / size : 1;
    }
  }

  /// The residual of the response's Laplace transform at any rate points along the next Krylov vector. This
  /// returns it, and the RMS of the transform.
  std::pair<Eigen::VectorXd, double> residual_of(Response &response, double rate) {
    project(response);
    Eigen::MatrixXd shifted = space.among_memories / space.total_mass;
    shifted.diagonal().array() += rate;
    const Eigen::VectorXd transform = shifted.ldlt().solve(response.drive + rate * response.start);
    field.resize(static_cast<Eigen::Index>(fine.size()));
    product.resize(field.size());
    Eigen::VectorXd residual(field.size());
    space.to_fine(entries(transform), entries(field));
    fine.stiffness.multiply(entries(field), entries(residual));
    fine.mass.multiply(entries(field), entries(product));
    residual = -residual - rate * product;
    response.load->add_to(1, entries(residual));
    if (&response == &responses.front())
      initial_load.add_to(rate, entries(residual));
    return {std::move(residual), variation_of(transform)};
  }

  /// Extends a load on the columns to the latest ones.
  void catch_up(Eigen::VectorXd &sums, const SparseVector &load) const {
    const Eigen::Index n_known = sums.size(), n_new = std::ssize(space.memories) - n_known;
    sums.conservativeResize(n_known + n_new);
    for (Eigen::Index k = n_known; k < sums.size(); ++k)
      sums[k] = load.dot(entries(*space.memories[static_cast<std::size_t>(k)])) / space.total_mass;
    sum_over_ranks(entries(sums).last(static_cast<std::size_t>(n_new)), fine.communicator);
  }

  void project(Response &response) {
    catch_up(means, masses);
    catch_up(response.drive, *response.load);
    if (&response == &responses.front())
      catch_up(response.start, initial_load);
    else
      response.start.setZero(response.drive.size());
  }

  double variation_of(const Eigen::VectorXd &amplitudes) const {
    return std::sqrt(std::max(amplitudes.squaredNorm() - std::pow(means.dot(amplitudes), 2), 0.));
  }

  /// The largest difference between two spaces. As in a frame, it is over the field's variation at that time,
  /// unless that has faded.
  double change_in(Response &response, const Eigenmodes &full, const Eigenmodes &lesser) {
    project(response);
    const auto n_gaps = static_cast<int>(std::ceil(2 * std::log2(duration / response.earliest)));
    double least = variation_of(response.start) / 30, largest = 0;
    for (int i = 0; i <= n_gaps; ++i) {
      const double time = std::min(response.earliest * std::exp2(i / 2.), duration);
      const Eigen::VectorXd better = full.after(time, response.start, response.drive);
      const double variation = variation_of(better),
                   change = (better - lesser.after(time, response.start, response.drive)).norm();
      least = std::max(
          {least, variation / 10, std::abs(means.dot(better - response.start)) / 100, 1e-9 * better.norm()});
      largest = std::max(largest, change > 0 ? change / std::max(variation, least) : 0);
    }
    return largest;
  }

  const FineModel &model;
  std::size_t which;
  const FieldModel &given;
  const Pencil &fine;
  ModeOptions options;
  double duration, solve_tolerance = std::min(options.tolerance / 10, 4e-4);
  ReducedSpace space;
  SparseVector initial_load, steady, masses;
  std::vector<Response> responses;
  /// Of each column.
  Eigen::VectorXd means;
  Eigen::VectorXd field, product;
  bool is_sound = true;
};

} // namespace

GlobalModes global_modes(const FineModel &model, std::size_t field, const ModeOptions &options) {
  const Activity activity("Finding the global modes");
  return ModeFinder(model, field, options).find();
}

double usual_n_modes(double ratio_of_times) {
  return 4 + 3 * std::pow(ratio_of_times, 0.25);
}

} // namespace holistic
