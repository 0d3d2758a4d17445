#include "reduction/global_modes.h"

#include "grid/ranges.h"
#include "parallel/ranks.h"
#include "reduction/memory_blocks.h"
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
      if (batch.size() == 12 || &response == &responses.back())
        extend(std::exchange(batch, {}), is_slow, inverse);
    }
  }

  // A residual also holds what earlier solves left undone, so each may be rough, and a small one the more so.
  // Rougher ones still would leave an error that the lesser space shares, and so hides.
  void extend(const std::vector<Response *> &batch, bool is_slow, Inverse &inverse) {
    if (batch.empty())
      return;
    std::vector<double> rates, sizes;
    Eigen::MatrixXd transforms(space.size(), batch.size());
    for (Eigen::Index k = 0; Response * response : batch) {
      transforms.col(k) =
          transform_of(*response, rates.emplace_back(is_slow ? 1 / duration : 16 / response->earliest));
      sizes.push_back(variation_of(transforms.col(k++)));
    }
    std::vector<Eigen::VectorXd> fields(batch.size(),
                                        Eigen::VectorXd::Zero(static_cast<Eigen::Index>(fine.size()))),
        residuals;
    add_memories(space, transforms, fields);
    std::vector<std::span<double>> columns;
    std::vector<std::size_t> solved;
    std::vector<double> least;
    double tolerance = 50 * solve_tolerance;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      Eigen::VectorXd residual = residual_of(*batch[k], rates[k], std::move(fields[k]));
      if (max_over_ranks((residual.array() != 0).any() ? 1 : 0, fine.communicator) == 0)
        continue;
      columns.push_back(entries(residuals.emplace_back(std::move(residual))));
      solved.push_back(k);
      least.push_back(1e-12 * sizes[k]);
      tolerance = std::min(tolerance, solve_tolerance / batch[k]->correction);
    }
    if (solved.empty())
      return;
    inverse.solve_all(columns, tolerance);
    is_sound = is_sound && std::ranges::all_of(columns, [&](std::span<const double> solution) {
                 return is_finite_on_all_ranks(solution, fine.communicator);
               });
    for (auto k = solved.begin(); const double added : remember_all(space, std::move(residuals), least)) {
      batch[*k]->correction = sizes[*k] > added ? added / sizes[*k] : 1;
      ++k;
    }
  }

  /// The amplitudes of the response's Laplace transform at a rate.
  Eigen::VectorXd transform_of(Response &response, double rate) {
    project(response);
    if (std::exchange(factored, {rate, space.size()}) != std::pair(rate, space.size()))
      shifted.compute(space.among_memories / space.total_mass +
                      rate * Eigen::MatrixXd::Identity(response.drive.size(), response.drive.size()));
    return shifted.solve(response.drive + rate * response.start);
  }

  /// At any rate, that of the transform's field points along the next Krylov vector.
  Eigen::VectorXd residual_of(const Response &response, double rate, Eigen::VectorXd field) {
    product.resize(field.size());
    fine.stiffness.multiply(entries(field), entries(product));
    field = -product - rate * field.cwiseProduct(as_vector(std::span(fine.mass_rows.values)));
    response.load->add_to(1, entries(field));
    if (&response == &responses.front())
      initial_load.add_to(rate, entries(field));
    return field;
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
  Eigen::VectorXd product;
  /// The reduced matrix at the latest rate and size.
  std::pair<double, std::size_t> factored{};
  Eigen::LDLT<Eigen::MatrixXd> shifted;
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
