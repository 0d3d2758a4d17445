#pragma once

#include <holistic/domain.h>
#include <holistic/equation.h>
#include <holistic/wave.h>

#include <mpi.h>

#include "formulas/pde.h"
#include <memory>
#include <vector>

namespace holistic::peers {

/// Periodic forced Burgers as a deal.II user would solve it for speed: `MatrixFree` with `FE_Q` collocated on
/// its Gauss–Lobatto nodes, so that the mass matrix is diagonal, and Runge–Kutta stages fused into the cell
/// loop. Debian's deal.II gives `VectorizedArray` one lane, so the cell loop has no vector instructions.
/// Every method is collective.
class MatrixFreeBurgers {
public:
  /// The mesh has `domain.n_elements` cells, and the degree is 1, 4 or 8.
  MatrixFreeBurgers(int degree, const Burgers &equation, const Domain &domain, const std::vector<Wave> &waves,
                    const std::function<double(double)> &initial, MPI_Comm communicator);
  ~MatrixFreeBurgers();

  /// One classical Runge–Kutta step.
  void advance(double t, double step);
  /// The longest safe step from the present state.
  double stable_step() const;
  /// The averages over `n_cells` equal parts of the domain, all of them on every rank.
  std::vector<double> cell_averages(std::size_t n_cells) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

/// The equation must be Burgers'.
inline Burgers burgers_in(const Pde &pde) {
  return {pde.rhs.at({0, 0, 1}), -pde.rhs.at({1, 1, 0})};
}

} // namespace holistic::peers
