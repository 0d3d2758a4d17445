#include "reduction/error_probes.h"

#include "support/hash.h"

#include <numeric>

namespace holistic {

ErrorProbes::ErrorProbes(const FineModel &model, std::size_t field, Inverse &inverse, double shift) {
  const Pencil &fine = *model.field(field).pencil;
  const std::vector<double> weights = model.weighted(field, std::vector(fine.size(), 1.));
  const double total = sum_over_ranks(std::reduce(weights.begin(), weights.end()), fine.communicator);
  responses.assign(count, Eigen::VectorXd(fine.size()));
  for (std::size_t row = 0; row < fine.size(); ++row) {
    const double size = std::sqrt(weights[row] / total);
    for (std::uint64_t signs = mixed(0, static_cast<std::uint64_t>(fine.mass_rows.ids[row]));
         Eigen::VectorXd & response : responses)
      response[static_cast<Eigen::Index>(row)] = ((signs >>= 1) & 1) != 0 ? size : -size;
  }
  std::vector<std::span<double>> columns(count);
  std::ranges::transform(responses, columns.begin(),
                         [](Eigen::VectorXd &response) { return entries(response); });
  inverse.factor(shift, 1);
  inverse.solve_all(columns, 1e-4);
}

Eigen::VectorXd ErrorProbes::of(std::span<const double> load, MPI_Comm communicator) const {
  Eigen::VectorXd products(responses.size());
  for (Eigen::Index k = 0; const Eigen::VectorXd &response : responses)
    products[k++] = response.dot(as_vector(load));
  sum_over_ranks(entries(products), communicator);
  return products;
}

// The error at the start decays as in one step of backward Euler.
double ErrorProbes::error(const FineModel &model, std::size_t field, const Space &space, double t,
                          std::span<const double> amplitudes, std::span<const double> rates,
                          const Eigen::VectorXd &missed) const {
  const Pencil &fine = *model.field(field).pencil;
  std::vector<double> values(fine.size()), residual(fine.size()), stored(fine.size());
  space.to_fine(amplitudes, values);
  fine.stiffness.multiply(values, residual);
  space.to_fine(rates, values);
  fine.mass.multiply(values, stored);
  add_multiple(1, stored, residual);
  for (const FieldModel::Load &load : model.field(field).loads)
    load.values.add_to(load.signal ? -load.signal(t) : -1, residual);
  return (of(residual, fine.communicator) - missed / (t - model.times.low)).norm() / std::sqrt(double{count});
}

} // namespace holistic
