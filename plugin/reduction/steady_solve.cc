// The steady state of a ReducedSystem that is whole, linear and symmetric.

#include "grid/ranges.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "reduction/reduced_system.h"
#include "solvers/pockets.h"
#include "support/dense.h"

#include <holistic/errors.h>

#include <fmt/format.h>

namespace holistic {

namespace {

/// Adds to each pocket its own multiple of a shape.
void add_on(const Pockets &pockets, std::span<const double> multiples, std::span<const double> shape,
            std::span<double> values) {
  for (std::size_t row = 0; row < values.size(); ++row)
    if (const int pocket = pockets.of(row); pocket >= 0)
      values[row] += multiples[static_cast<std::size_t>(pocket)] * (shape.empty() ? 1 : shape[row]);
}

/// Takes from each pocket the slight excess that quadrature leaves of sources that balance.
void balance(const FineModel &model, const Pencil &fine, std::span<const double> masses,
             std::span<double> load) {
  const Pockets &pockets = fine.pockets();
  std::vector<double> excess = pockets.totals(load), sizes(load.size());
  as_vector(std::span(sizes)) = as_vector(load).cwiseAbs();
  sizes = pockets.totals(sizes);
  on_all_ranks(fine.communicator, [&] {
    for (std::size_t k = 0; k < excess.size(); ++k)
      if (std::abs(excess[k]) > bearable_imbalance * sizes[k])
        throw RunError(fmt::format("there is no steady state, as the part of the domain round {} is closed, "
                                   "and its sources and inflows add up to {:.3g}. Hold a wall of it at a "
                                   "value, or let one lose a flux that grows with the field",
                                   model.describe_cell(model.cells->cell_of(pockets.names[k])), excess[k]));
  });
  as_vector(std::span(excess)).array() /= -as_vector(masses).array();
  add_on(pockets, excess, fine.mass_rows.values, load);
}

/// Each round solves roughly for what the last has left.
void solve_in_rounds(const Pencil &fine, Inverse &inverse, std::span<const double> load,
                     std::span<double> u) {
  constexpr int most_rounds = 12;
  std::vector<double> change(u.size());
  const bool is_regular = inverse.factor(0, 1);
  double last = infinity, least_scale = 0;
  for (int round = 0; is_regular && round < most_rounds; ++round) {
    fine.stiffness.multiply(u, change);
    as_vector(std::span(change)) = as_vector(load) - as_vector(std::span(change));
    inverse.solve(change);
    if (!is_finite_on_all_ranks(change, fine.communicator))
      break;
    for (std::size_t row = 0; row < u.size(); ++row)
      u[row] += fine.mass_rows.values[row] > 0 ? change[row] : 0;
    const double size = global_range(change, fine.communicator).magnitude();
    least_scale = std::max(least_scale, 1e-5 * size);
    const double scale =
        std::max(scale_of(global_range(u, fine.communicator), error_resolution), least_scale);
    if (size <= (size > last / 4 ? 1e-3 : 1e-5) * scale)
      return;
    last = size;
  }
  throw RunError("the steady state cannot be found, as the medium is singular to double precision; reduce "
                 "its contrast, or make its least diffusivities 0");
}

} // namespace

void ReducedSystem::settle(double t, std::span<double> u) {
  std::vector<double> loads = loads_at(t, u);
  for (std::size_t field = 0; field < model->n_fields(); ++field) {
    const Pencil &fine = *model->field(field).pencil;
    const Pockets &pockets = fine.pockets();
    const std::span<double> own = amplitudes.of(field, u), load = amplitudes.of(field, std::span(loads));
    const auto contents = [&] {
      std::vector<double> stored(own.size());
      fine.mass.multiply(own, stored);
      return pockets.totals(stored);
    };
    const std::vector<double> masses = pockets.totals(fine.mass_rows.values);
    std::vector<double> lacking = contents();
    balance(*model, fine, masses, load);
    for (std::size_t row = 0; row < own.size(); ++row)
      own[row] = pockets.of(row) < 0 ? own[row] : 0;
    solve_in_rounds(fine, *model->inverse(field, 3, 1e-4), load, own);
    add_multiple(-1, contents(), lacking);
    as_vector(std::span(lacking)).array() /= as_vector(std::span(masses)).array();
    add_on(pockets, lacking, {}, own);
  }
}

} // namespace holistic
