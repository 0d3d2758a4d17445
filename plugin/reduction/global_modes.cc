#include "reduction/global_modes.h"

#include "parallel/ranks.h"
#include "reduction/modal_space.h"
#include "support/activity.h"

#include <Eigen/Cholesky>

namespace holistic {

namespace {

/// Beyond so many, a field's modes are given up.
constexpr Eigen::Index most_modes = 500;

/// The response to a load that is switched on at the start. The first has the initial field and all steady
/// loads.
struct Response {
  std::span<const double> load;
  /// The earliest time after the start that matters.
  double earliest;
  /// The load and the initial field, on the basis.
  Eigen::VectorXd drive{}, start{};
  bool is_held = false;
};

class ModeFinder {
public:
  ModeFinder(const FineModel &model, std::size_t which, const ModeOptions &options)
      : given(model.field(which)), fine(*given.pencil), options(options), duration(model.times.width()),
        basis(fine), initial_load(model.initial_load(which)),
        steady(fine.size()), responses{{steady, options.first_frame}} {
    for (const FieldModel::Load &load : given.loads)
      if (load.signal)
        responses.push_back({load.values, 1 / std::max(1 / options.first_frame, load.rate)});
      else
        add_multiple(1, load.values, steady);
  }

  std::shared_ptr<const Space> find() && {
    if (is_conservative(fine))
      basis.add_conserved_constant();
    basis.add(as_vector(std::span(given.initial)).array() - given.offset, 0);
    const Eigen::Index n_lesser = grow();
    if (basis.size() == 0)
      basis.add(Eigen::VectorXd::Ones(basis.masses.size()), 0);
    is_sound = is_sound && resolves_slow_rates();
    return modal_space(given.pencil, std::move(basis), is_sound ? std::max<Eigen::Index>(n_lesser, 1) : 0);
  }

private:
  /// Returns the size of the lesser space that the last test took.
  Eigen::Index grow() {
    const double earliest = std::ranges::min(responses, {}, &Response::earliest).earliest;
    // Rougher solves would leave an error that the lesser space shares, and so hides.
    const auto inverse = inverse_of(fine, options.is_direct, std::min(options.tolerance / 10, 4e-4));
    // One shift serves all times, at the price of more solves where those are far apart.
    is_sound = inverse->factor(2.5 / std::sqrt(earliest * duration), 1);
    std::vector sizes{basis.size()};
    while (is_sound) {
      for (Response &response : responses)
        if (!response.is_held)
          extend(response, sizes.size() % 2 == 1 ? 1 / duration : 16 / response.earliest, *inverse);
      sizes.push_back(basis.size());
      const std::size_t n_sweeps = sizes.size() - 1, n_tested = std::max<std::size_t>(2, n_sweeps / 4);
      if (n_sweeps < n_tested)
        continue;
      const Eigen::Index n_lesser = sizes[n_sweeps - n_tested];
      const Eigenmodes full(basis, basis.size()), lesser(basis, n_lesser);
      for (Response &response : responses)
        response.is_held = response.is_held || change_in(response, full, lesser) <= options.tolerance;
      if (std::ranges::all_of(responses, &Response::is_held))
        return n_lesser;
      is_sound = is_sound && basis.size() < most_modes;
    }
    return 0;
  }

  // The residual of the response's Laplace transform at any rate points along the next Krylov vector. It also
  // holds what earlier solves left undone, so that each may be rough.
  void extend(Response &response, double rate, Inverse &inverse) {
    project(response);
    const Eigen::MatrixXd shifted =
        basis.stiffness + rate * Eigen::MatrixXd::Identity(basis.size(), basis.size());
    const Eigen::VectorXd transform = shifted.ldlt().solve(response.drive + rate * response.start);
    field.resize(basis.masses.size());
    product.resize(field.size());
    Eigen::VectorXd residual = as_vector(response.load);
    basis.to_fine(transform, entries(field));
    fine.stiffness.multiply(entries(field), entries(product));
    residual -= product;
    fine.mass.multiply(entries(field), entries(product));
    residual -= rate * product;
    if (&response == &responses.front())
      residual += rate * as_vector(std::span(initial_load));
    inverse.solve(entries(residual));
    is_sound = is_sound && max_over_ranks(residual.allFinite() ? 0 : 1, fine.communicator) == 0;
    basis.add(std::move(residual), 1e-12 * transform.norm());
  }

  /// Extends a load on the basis to the latest columns.
  void catch_up(Eigen::VectorXd &sums, std::span<const double> load) const {
    const Eigen::Index n_known = sums.size();
    sums.conservativeResize(basis.size());
    sums.tail(basis.size() - n_known) = basis.from_fine(load, n_known);
  }

  void project(Response &response) const {
    catch_up(response.drive, response.load);
    if (&response == &responses.front())
      catch_up(response.start, initial_load);
    else
      response.start.setZero(basis.size());
  }

  /// The largest difference between two spaces. As in a frame, it is over the field's variation at that time,
  /// unless that has faded.
  double change_in(Response &response, const Eigenmodes &full, const Eigenmodes &lesser) {
    project(response);
    catch_up(means, entries(basis.masses));
    const auto variation_of = [&](const Eigen::VectorXd &amplitudes) {
      return std::sqrt(std::max(amplitudes.squaredNorm() - std::pow(means.dot(amplitudes), 2), 0.));
    };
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

  /// Rounding in the fastest rate must not pass for a slow one that has time to act.
  bool resolves_slow_rates() const {
    const Eigen::VectorXd rates = Eigenmodes(basis, basis.size()).rates;
    const double rounding =
        1e-16 * std::max(rates.maxCoeff(), whole_space(given.pencil, false, 1)->fastest_rate());
    return rounding < options.tolerance / 10 *
                          std::max(1 / duration, rates[basis.conserves() && rates.size() > 1 ? 1 : 0]);
  }

  const FieldModel &given;
  const Pencil &fine;
  ModeOptions options;
  double duration;
  KrylovBasis basis;
  std::vector<double> initial_load, steady;
  std::vector<Response> responses;
  /// Of each column.
  Eigen::VectorXd means;
  Eigen::VectorXd field, product;
  bool is_sound = true;
};

} // namespace

std::shared_ptr<const Space> global_modes(const FineModel &model, std::size_t field,
                                          const ModeOptions &options) {
  const Activity activity("Finding the global modes");
  return ModeFinder(model, field, options).find();
}

double usual_n_modes(double ratio_of_times) {
  return 4 + 3 * std::pow(ratio_of_times, 0.25);
}

} // namespace holistic
