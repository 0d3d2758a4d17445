#include "reduction/modal_space.h"

#include "parallel/ranks.h"
#include "support/activity.h"

#include <holistic/errors.h>

#include <Eigen/Eigenvalues>

// LAPACK's, with Fortran's hidden lengths of the two letters.
extern "C" void dsygvd_(const int *kind, const char *job, const char *triangle, const int *n, double *a,
                        const int *a_stride, double *b, const int *b_stride, double *values, double *work,
                        const int *work_size, int *indices, const int *n_indices, int *status, std::size_t,
                        std::size_t);

namespace holistic {

namespace {

/// On the first rank, a BᵀMB + b BᵀKB over the total mass.
Eigen::MatrixXd whole_matrix(const ReducedSpace &space, double a, double b) {
  const auto n = static_cast<Eigen::Index>(space.n_columns());
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n, n);
  space.for_each_entry(a, b, [&](std::size_t row, std::size_t column, double value) {
    matrix(static_cast<Eigen::Index>(row), static_cast<Eigen::Index>(column)) = value;
  });
  sum_over_ranks(entries(matrix), space.fine->communicator);
  return matrix / space.total_mass;
}

/// Replaces K by the eigenvectors of K q = λ M q, and returns the eigenvalues.
Eigen::VectorXd diagonalise(Eigen::MatrixXd &stiffness, Eigen::MatrixXd &mass) {
  const int kind = 1, n = static_cast<int>(mass.rows()), work_size = 1 + 6 * n + 2 * n * n,
            n_indices = 3 + 5 * n;
  Eigen::VectorXd values(n), work(work_size);
  Eigen::VectorXi indices(n_indices);
  int status = 0;
  dsygvd_(&kind, "V", "L", &n, stiffness.data(), &n, mass.data(), &n, values.data(), work.data(), &work_size,
          indices.data(), &n_indices, &status, 1, 1);
  if (status != 0)
    throw RunError("the closure's mass matrix is singular; try another width, or other elements");
  return values;
}

} // namespace

Eigenmodes::Eigenmodes(const ReducedSpace &space, std::size_t n_columns) {
  const auto n = static_cast<Eigen::Index>(n_columns);
  if (n == 0)
    return;
  if (!space.sparse) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(space.among_memories.topLeftCorner(n, n) /
                                                                space.total_mass);
    shapes = solver.eigenvectors();
    rates = solver.eigenvalues().cwiseMax(0);
    return;
  }
  const Activity activity("Finding the closure's modes");
  MPI_Comm communicator = space.fine->communicator;
  Eigen::MatrixXd mass = whole_matrix(space, 1, 0), stiffness = whole_matrix(space, 0, 1);
  const double fastest = whole_space(space.fine, false, 1)->fastest_rate();
  // A column that lies in a hole is zero, and has 1 on both diagonals. It must not pass for a slow mode.
  for (Eigen::Index k = 0; k < n; ++k)
    if (mass(k, k) == 1 / space.total_mass && stiffness(k, k) == mass(k, k))
      stiffness(k, k) *= fastest;
  rates.setZero(n);
  shapes.setZero(n, n);
  on_first_rank(communicator, [&] {
    rates = diagonalise(stiffness, mass).cwiseMax(0);
    shapes = stiffness;
  });
  sum_over_ranks(entries(rates), communicator);
  sum_over_ranks(entries(shapes), communicator);
  rates[0] = is_conservative(*space.fine) ? 0 : rates[0];
}

Eigen::VectorXd Eigenmodes::after(double time, const Eigen::VectorXd &start,
                                  const Eigen::VectorXd &load) const {
  const Eigen::Index n = rates.size();
  Eigen::VectorXd amplitudes = shapes.transpose() * start.head(n), all = Eigen::VectorXd::Zero(start.size());
  const Eigen::VectorXd drives = shapes.transpose() * load.head(n);
  for (Eigen::Index k = 0; k < n; ++k) {
    const double z = -rates[k] * time;
    amplitudes[k] = std::exp(z) * amplitudes[k] + (z < 0 ? std::expm1(z) / z : 1) * time * drives[k];
  }
  all.head(n) = shapes * amplitudes;
  return all;
}

// The modes take about n³/4 nanoseconds, and a solve 200 n. Every rank holds their n² numbers.
bool repays_modes(double n_columns, double n_solves) {
  constexpr double most_columns = 3500;
  return n_columns <= most_columns && n_columns * n_columns < 800 * n_solves;
}

class ModalSpace::Diagonal final : public Inverse {
public:
  explicit Diagonal(const ModalSpace &space) : space(space) {}

  bool factor(double a, double b) override {
    pivots = space.columns.total_mass * (a + b * as_vector(space.rates()).array());
    return (pivots != 0).all();
  }
  void solve(std::span<double> values) override { as_vector(values).array() /= pivots; }

private:
  const ModalSpace &space;
  Eigen::ArrayXd pivots;
};

class ModalSpace::Averages final : public Sampler {
public:
  Averages(const ModalSpace &space, SparseRows weights)
      : space(space), of_columns(space.columns.sampler(std::move(weights))) {}

  void read(std::span<const double> amplitudes, std::span<double> averages) const override {
    of_columns->read(space.on_columns(amplitudes), averages);
  }

  void add_load(std::span<const double> sources, std::span<double> load) const override {
    std::vector<double> on_columns(space.columns.size()), added(load.size());
    of_columns->add_load(sources, on_columns);
    space.from_load(on_columns, added);
    add_multiple(1, added, load);
  }

private:
  const ModalSpace &space;
  std::unique_ptr<Sampler> of_columns;
};

ModalSpace::ModalSpace(ReducedSpace given, std::size_t n_lesser, std::optional<Eigenmodes> known)
    : columns(std::move(given)), full(known ? std::move(*known) : Eigenmodes(columns, columns.n_columns())),
      lesser(columns, n_lesser), all_rates(full.rates.begin(), full.rates.end()) {
  all_rates.insert(all_rates.end(), lesser.rates.begin(), lesser.rates.end());
}

std::vector<double> ModalSpace::on_columns(std::span<const double> amplitudes) const {
  std::vector<double> own(columns.size());
  for (std::size_t i = 0; i < own.size(); ++i)
    own[i] = full.shapes.row(static_cast<Eigen::Index>(columns.column_of(i)))
                 .dot(as_vector(amplitudes).head(full.rates.size()));
  return own;
}

// A well's load reaches few columns.
void ModalSpace::from_load(std::span<const double> on_columns, std::span<double> load) const {
  auto sums = as_vector(load).head(full.rates.size());
  const auto add = [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i)
      if (on_columns[i] != 0)
        sums += on_columns[i] * full.shapes.row(static_cast<Eigen::Index>(columns.column_of(i)));
  };
  sums.setZero();
  add(0, columns.n_owned());
  if (columns.sparse)
    sum_over_ranks(load.first(columns.n_columns()), columns.fine->communicator);
  add(columns.n_owned(), columns.size());
  as_vector(load).tail(lesser.rates.size()) =
      lesser.shapes.transpose() * as_vector(on_columns).head(lesser.rates.size());
}

std::vector<double> ModalSpace::from_columns(std::span<const double> amplitudes) const {
  std::vector<double> load(columns.size()), own(size());
  columns.mass_times(amplitudes, load);
  from_load(load, own);
  divide_by_mass(own);
  return own;
}

void ModalSpace::to_fine(std::span<const double> amplitudes, std::span<double> field) const {
  columns.to_fine(on_columns(amplitudes), field);
}

void ModalSpace::from_fine(std::span<const double> fine_load, std::span<double> load) const {
  std::vector<double> sums(columns.size());
  columns.from_fine(fine_load, sums);
  from_load(sums, load);
}

void ModalSpace::from_sparse(const SparseVector &fine_load, std::span<double> load) const {
  std::vector<double> sums(columns.size());
  columns.from_sparse(fine_load, sums);
  from_load(sums, load);
}

void ModalSpace::mass_times(std::span<const double> amplitudes, std::span<double> load) const {
  as_vector(load) = columns.total_mass * as_vector(amplitudes);
}

void ModalSpace::stiffness_times(std::span<const double> amplitudes, std::span<double> load) const {
  as_vector(load) = columns.total_mass * as_vector(rates()).cwiseProduct(as_vector(amplitudes));
}

std::unique_ptr<Inverse> ModalSpace::inverse() const {
  return std::make_unique<Diagonal>(*this);
}

std::unique_ptr<Sampler> ModalSpace::sampler(SparseRows weights) const {
  return std::make_unique<Averages>(*this, std::move(weights));
}

std::shared_ptr<const Space> ModalSpace::with_memories(std::span<const std::vector<double>> fields) const {
  return std::make_shared<ModalSpace>(dynamic_cast<const ReducedSpace &>(*columns.with_memories(fields)));
}

std::vector<double> ModalSpace::lesser_error(std::span<const double> amplitudes) const {
  const Eigen::Index n_lesser = lesser.rates.size();
  std::vector<double> gaps = on_columns(amplitudes), error(amplitudes.size());
  as_vector(std::span(gaps)).head(n_lesser) -= lesser.shapes * as_vector(amplitudes).tail(n_lesser);
  as_vector(std::span(error)).head(full.rates.size()) = full.shapes.transpose() * as_vector(std::span(gaps));
  return error;
}

bool ModalSpace::resolves_slow_rates(double duration, double share) const {
  const double rounding =
      1e-16 * std::max(full.rates.maxCoeff(), whole_space(columns.fine, false, 1)->fastest_rate());
  const bool conserves = columns.sparse ? is_conservative(*columns.fine) : columns.has_conserved_constant();
  return rounding < share * std::max(1 / duration, full.rates[conserves && full.rates.size() > 1 ? 1 : 0]);
}

} // namespace holistic
