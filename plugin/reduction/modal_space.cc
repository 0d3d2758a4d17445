#include "reduction/modal_space.h"

#include <Eigen/Eigenvalues>

namespace holistic {

Eigenmodes::Eigenmodes(const KrylovBasis &basis, Eigen::Index n_columns) {
  if (n_columns == 0)
    return;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      basis.stiffness.topLeftCorner(n_columns, n_columns));
  shapes = solver.eigenvectors();
  rates = solver.eigenvalues().cwiseMax(0);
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

namespace {

class ModalSpace final : public Space, private Modes {
public:
  ModalSpace(std::shared_ptr<const Pencil> fine, KrylovBasis given, Eigen::Index n_lesser)
      : fine(std::move(fine)), basis(std::move(given)), full(basis, basis.size()), lesser(basis, n_lesser),
        all_rates(basis.size() + n_lesser) {
    all_rates << full.rates, lesser.rates;
  }

  const Pencil &fine_system() const override { return *fine; }
  std::size_t n_owned() const override { return 0; }
  std::size_t n_memories() const override { return entries(all_rates).size(); }
  const Modes *modes() const override { return this; }
  double fastest_rate() const override { return all_rates.maxCoeff(); }

  void to_fine(std::span<const double> amplitudes, std::span<double> field) const override {
    basis.to_fine(of_columns(amplitudes), field);
  }
  void from_fine(std::span<const double> fine_load, std::span<double> load) const override {
    const Eigen::VectorXd sums = basis.total_mass * basis.from_fine(fine_load);
    as_vector(load) << full.shapes.transpose() * sums,
        lesser.shapes.transpose() * sums.head(lesser.rates.size());
  }

  void mass_times(std::span<const double> amplitudes, std::span<double> load) const override {
    as_vector(load) = basis.total_mass * as_vector(amplitudes);
  }
  void stiffness_times(std::span<const double> amplitudes, std::span<double> load) const override {
    as_vector(load) = basis.total_mass * all_rates.cwiseProduct(as_vector(amplitudes));
  }
  void divide_by_mass(std::span<double> load) const override { as_vector(load) /= basis.total_mass; }

  std::unique_ptr<Inverse> inverse() const override { return std::make_unique<Diagonal>(*this); }
  std::unique_ptr<Sampler> sampler(SparseRows weights) const override {
    return std::make_unique<ModeAverages>(*this, std::move(weights));
  }

private:
  class Diagonal final : public Inverse {
  public:
    explicit Diagonal(const ModalSpace &space) : space(space) {}

    bool factor(double a, double b) override {
      pivots = space.basis.total_mass * (a + b * space.all_rates.array());
      return (pivots != 0).all();
    }
    void solve(std::span<double> values) override { as_vector(values).array() /= pivots; }

  private:
    const ModalSpace &space;
    Eigen::ArrayXd pivots;
  };

  /// The averages of each column are kept, unless they would take about as much room as the columns.
  class ModeAverages final : public Sampler {
  public:
    ModeAverages(const ModalSpace &space, SparseRows weights) : space(space) {
      const auto n_rows = static_cast<Eigen::Index>(weights.size());
      of_field = plain_sampler(std::move(weights));
      if (4 * n_rows > space.basis.masses.size())
        return;
      of_columns.resize(n_rows, space.basis.size());
      for (Eigen::Index k = 0; const Eigen::VectorXd &column : space.basis.columns)
        of_field->read(entries(column), {of_columns.col(k++).data(), static_cast<std::size_t>(n_rows)});
    }

    void read(std::span<const double> amplitudes, std::span<double> averages) const override {
      if (of_columns.size() > 0) {
        as_vector(averages).head(of_columns.rows()) = of_columns * space.of_columns(amplitudes);
        return;
      }
      std::vector<double> field(space.fine->size());
      space.to_fine(amplitudes, field);
      of_field->read(field, averages);
    }

    void add_load(std::span<const double> sources, std::span<double> load) const override {
      std::vector<double> fine_load(space.fine->size()), added(load.size());
      of_field->add_load(sources, fine_load);
      space.from_fine(fine_load, added);
      add_multiple(1, added, load);
    }

  private:
    const ModalSpace &space;
    std::unique_ptr<Sampler> of_field;
    Eigen::MatrixXd of_columns;
  };

  Eigen::VectorXd of_columns(std::span<const double> amplitudes) const {
    return full.shapes * as_vector(amplitudes).head(basis.size());
  }

  std::size_t count() const override { return basis.columns.size(); }
  std::span<const double> rates() const override { return entries(all_rates); }

  // Mostly the error is far less than this, but a few columns may gain little.
  std::vector<double> error_of(std::span<const double> amplitudes) const override {
    const Eigen::Index n_lesser = lesser.rates.size();
    std::vector<double> error(amplitudes.size(), n_lesser > 0 ? 0 : std::nan(""));
    Eigen::VectorXd gaps = of_columns(amplitudes);
    gaps.head(n_lesser) -= lesser.shapes * as_vector(amplitudes).tail(n_lesser);
    as_vector(std::span(error)).head(basis.size()) += full.shapes.transpose() * gaps;
    return error;
  }

  std::shared_ptr<const Pencil> fine;
  KrylovBasis basis;
  Eigenmodes full, lesser;
  Eigen::VectorXd all_rates;
};

} // namespace

std::shared_ptr<const Space> modal_space(std::shared_ptr<const Pencil> fine, KrylovBasis basis,
                                         Eigen::Index n_lesser) {
  return std::make_shared<ModalSpace>(std::move(fine), std::move(basis), n_lesser);
}

} // namespace holistic
