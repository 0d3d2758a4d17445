#include "peers/matrix_free_burgers.h"

#include "compatibility/deal_ii.h"
#include "stepping/explicit_steppers.h"

#include <holistic/errors.h>
#include <holistic/macro_grid.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/matrix_free/fe_evaluation.h>

#include <complex>
#include <random>

namespace holistic::peers {

using namespace dealii;
using VectorType = LinearAlgebra::distributed::Vector<double>;
using CellRange = std::pair<unsigned int, unsigned int>;

struct MatrixFreeBurgers::Implementation {
  /// The waves of one wavenumber share their sine and cosine at the nodes.
  struct WaveGroup {
    std::vector<Wave> waves;
    std::vector<double> sine, cosine;
  };

  Implementation(unsigned int degree, const Burgers &equation, const Domain &domain, MPI_Comm communicator)
      : equation(equation), domain(domain), triangulation(communicator), element(degree),
        kernel(degree == 1   ? &Implementation::cell_kernel<1>
               : degree == 4 ? &Implementation::cell_kernel<4>
                             : &Implementation::cell_kernel<8>) {
    MacroGrid(domain, communicator).make_mesh(triangulation, dof_handler, constraints);
    dof_handler.distribute_dofs(element);
    compatibility::reinit(constraints, dof_handler.locally_owned_dofs(),
                          DoFTools::extract_locally_relevant_dofs(dof_handler));
    DoFTools::make_periodicity_constraints(dof_handler, MacroGrid::left_boundary_id,
                                           MacroGrid::right_boundary_id, 0, constraints);
    constraints.close();
    MatrixFree<1>::AdditionalData settings;
    settings.tasks_parallel_scheme = MatrixFree<1>::AdditionalData::none;
    matrix_free.reinit(MappingQ1<1>(), dof_handler, constraints, QGaussLobatto<1>(degree + 1), settings);
    for (VectorType *vector : {&u, &start, &sum, &residual, &inverse_mass, &positions})
      matrix_free.initialize_dof_vector(*vector);
    find_nodes();
    find_spectral_radius();
  }

  /// Calls `visit` with each owned cell's left end and DoFs.
  template <typename Visitor>
  void for_each_cell(const Visitor &visit) const {
    std::vector<types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned()) {
        cell->get_dof_indices(dofs);
        visit(cell->vertex(0)[0], dofs);
      }
  }

  void find_nodes() {
    const QGauss<1> quadrature(element.degree + 1);
    Vector<double> cell_mass(element.n_dofs_per_cell());
    for (unsigned int i = 0; i < cell_mass.size(); ++i)
      for (unsigned int q = 0; q < quadrature.size(); ++q)
        cell_mass[i] += element.shape_value(i, quadrature.point(q)) * quadrature.weight(q) * domain.spacing();
    for_each_cell([&](double left, const auto &dofs) {
      constraints.distribute_local_to_global(cell_mass, dofs, inverse_mass);
      for (unsigned int i = 0; i < dofs.size(); ++i)
        if (positions.in_local_range(dofs[i]))
          positions[dofs[i]] = left + element.unit_support_point(i)[0] * domain.spacing();
    });
    inverse_mass.compress(VectorOperation::add);
    for (double &entry : inverse_mass)
      entry = entry > 0 ? 1 / entry : 0;
  }

  /// Of u_xx, by power iteration, which falls a little short of it.
  void find_spectral_radius() {
    const Burgers actual = std::exchange(equation, {.viscosity = 1, .alpha = 0});
    std::minstd_rand random;
    std::generate(u.begin(), u.end(), [&] { return std::normal_distribution<double>()(random); });
    for (int iteration = 0; iteration < 40; ++iteration) {
      matrix_free.cell_loop(kernel, this, residual, u, true);
      residual.scale(inverse_mass);
      spectral_radius = residual.l2_norm();
      u.equ(1 / spectral_radius, residual);
    }
    spectral_radius *= 1.02;
    equation = actual;
  }

  /// The weak form (v_x, αu²/2 − νu_x).
  template <int degree>
  void cell_kernel(const MatrixFree<1> &data, VectorType &result, const VectorType &state,
                   const CellRange &cells) const {
    FEEvaluation<1, degree> field(data);
    for (unsigned int cell = cells.first; cell < cells.second; ++cell) {
      field.reinit(cell);
      field.gather_evaluate(state, EvaluationFlags::values | EvaluationFlags::gradients);
      for (unsigned int q = 0; q <= degree; ++q) {
        auto flux = -equation.viscosity * field.get_gradient(q);
        flux[0] += equation.alpha / 2 * field.get_value(q) * field.get_value(q);
        field.submit_gradient(flux, q);
      }
      field.integrate_scatter(EvaluationFlags::gradients, result);
    }
  }

  void add_wave(Wave wave) {
    if (wave.wavenumber < 0)
      wave = {-wave.amplitude, -wave.wavenumber, -wave.frequency, -wave.phase};
    WaveGroup &group = groups[wave.wavenumber];
    group.waves.push_back(wave);
    if (group.waves.size() == 1)
      for (const double x : positions) {
        group.sine.push_back(std::sin(wave.wavenumber * x));
        group.cosine.push_back(std::cos(wave.wavenumber * x));
      }
  }

  /// A step needs the forcing at only two new times.
  void update_forcing(double t) {
    if (!forcing.empty() && (groups.empty() || std::abs(t - forcing_time) <= 1e-14 * t))
      return;
    forcing_time = t;
    forcing.assign(u.locally_owned_size(), 0.);
    for (const auto &[wavenumber, group] : groups) {
      std::complex<double> amplitude;
      for (const Wave &wave : group.waves)
        amplitude += wave.amplitude * std::polar(1., wave.frequency * t + wave.phase);
      for (std::size_t i = 0; i < forcing.size(); ++i)
        forcing[i] += amplitude.real() * group.sine[i] + amplitude.imag() * group.cosine[i];
    }
  }

  /// Updates each run of entries while the cell loop still has it in cache.
  template <typename Update>
  void stage(double t, const Update &update) {
    update_forcing(t);
    matrix_free.cell_loop(
        kernel, this, residual, u,
        [&](unsigned int first, unsigned int end) {
          std::fill(residual.begin() + first, residual.begin() + end, 0.);
        },
        [&, update](unsigned int first, unsigned int end) {
          const double *weak = residual.begin();
          const double *scale = inverse_mass.begin();
          const double *source = forcing.data();
          for (std::size_t i = first; i < end; ++i)
            update(i, weak[i] * scale[i] + source[i]);
        });
  }

  Burgers equation;
  Domain domain;
  parallel::fullydistributed::Triangulation<1> triangulation;
  FE_Q<1> element;
  DoFHandler<1> dof_handler;
  AffineConstraints<double> constraints;
  MatrixFree<1> matrix_free;
  decltype(&Implementation::cell_kernel<1>) kernel;
  VectorType u, start, sum, residual, inverse_mass, positions;
  double spectral_radius = 0;
  std::map<double, WaveGroup> groups;
  std::vector<double> forcing;
  double forcing_time = 0;
};

MatrixFreeBurgers::MatrixFreeBurgers(int degree, const Burgers &equation, const Domain &domain,
                                     const std::vector<Wave> &waves,
                                     const std::function<double(double)> &initial, MPI_Comm communicator) {
  if ((degree != 1 && degree != 4 && degree != 8) || !domain.periodic())
    throw InputError("the MatrixFree peer takes degree 1, 4 or 8, on a periodic domain");
  implementation = std::make_unique<Implementation>(degree, equation, domain, communicator);
  Implementation &self = *implementation;
  std::transform(self.positions.begin(), self.positions.end(), self.u.begin(), initial);
  for (const Wave &wave : waves)
    self.add_wave(wave);
}

MatrixFreeBurgers::~MatrixFreeBurgers() = default;

void MatrixFreeBurgers::advance(double t, double step) {
  Implementation &self = *implementation;
  double *u = self.u.begin();
  double *start = self.start.begin();
  double *sum = self.sum.begin();
  self.stage(t, [=](std::size_t i, double rate) {
    start[i] = u[i];
    sum[i] = rate;
    u[i] += step / 2 * rate;
  });
  for (const double reach : {step / 2, step})
    self.stage(t + step / 2, [=](std::size_t i, double rate) {
      sum[i] += 2 * rate;
      u[i] = start[i] + reach * rate;
    });
  self.stage(t + step, [=](std::size_t i, double rate) { u[i] = start[i] + step / 6 * (sum[i] + rate); });
  // The cell loop never reads the constrained DoF, but it must not grow.
  for (const unsigned int dof : self.matrix_free.get_constrained_dofs())
    u[dof] = 0;
}

// The largest eigenvalue of u_x is half the root of that of u_xx at degree 1, and less at higher degrees.
double MatrixFreeBurgers::stable_step() const {
  const Implementation &self = *implementation;
  const double speed = std::abs(self.equation.alpha) * self.u.linfty_norm();
  return step_safety_factor *
         rk4_stability_limit({.decay = self.equation.viscosity * self.spectral_radius,
                              .oscillation = speed * std::sqrt(self.spectral_radius) / 2});
}

std::vector<double> MatrixFreeBurgers::cell_averages(std::size_t n_cells) const {
  const Implementation &self = *implementation;
  VectorType u(self.dof_handler.locally_owned_dofs(),
               DoFTools::extract_locally_relevant_dofs(self.dof_handler),
               compatibility::communicator_of(self.triangulation));
  std::copy(self.u.begin(), self.u.end(), u.begin());
  self.constraints.distribute(u);
  u.update_ghost_values();

  // Positions are in units of the coarse cells.
  const double width = static_cast<double>(n_cells) / static_cast<double>(self.domain.n_elements);
  const QGauss<1> quadrature(self.element.degree / 2 + 1);
  std::vector<double> averages(n_cells);
  self.for_each_cell([&](double x, const auto &dofs) {
    const double left = std::round((x - self.domain.left) / self.domain.spacing()) * width;
    for (auto cell = static_cast<std::size_t>(left);
         cell < n_cells && static_cast<double>(cell) < left + width; ++cell) {
      const double from = std::max(left, static_cast<double>(cell));
      const double overlap = std::min(left + width, static_cast<double>(cell + 1)) - from;
      for (unsigned int q = 0; q < quadrature.size(); ++q) {
        const Point<1> point((from + overlap * quadrature.point(q)[0] - left) / width);
        for (unsigned int i = 0; i < dofs.size(); ++i)
          averages[cell] += overlap * quadrature.weight(q) * self.element.shape_value(i, point) * u[dofs[i]];
      }
    }
  });
  Utilities::MPI::sum(averages, compatibility::communicator_of(self.triangulation), averages);
  return averages;
}

} // namespace holistic::peers
