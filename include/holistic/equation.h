#pragma once

#include <map>
#include <string>
#include <variant>

namespace holistic {

/// u_t + α u u_x = ν u_xx + φ.
struct Burgers {
  double viscosity = 1; ///< ν, positive.
  double alpha = 1;     ///< α.
};

/// u_t = rhs + p(u) φ. The right side must hold a diffusion D(u) u_xx.
struct GeneralEquation {
  std::string rhs{};                         ///< A polynomial in `u`, `u_x` and `u_xx`.
  std::map<std::string, double> constants{}; ///< The values of the other names in `rhs` and `forcing_factor`.
  std::string forcing_factor = "1";          ///< p, a polynomial in `u`.
};

/// u_t + (flux)_x = φ. The flux must hold a diffusion −D(u) u_x.
struct ConservationLaw {
  std::string flux{};                        ///< A polynomial in `u` and `u_x`.
  std::map<std::string, double> constants{}; ///< The values of the other names in `flux`.
};

/// du_i/dt = ν (u_{i+1} − 2u_i + u_{i−1})/h² − α u_i (u_{i+1} − u_{i−1})/2h + φ_i, on a lattice of spacing h.
struct LatticeBurgers {
  double viscosity = 1; ///< ν, positive.
  double alpha = 1;     ///< α.
};

/// Any equation that Holistic can discretise.
using Equation = std::variant<Burgers, GeneralEquation, ConservationLaw, LatticeBurgers>;

} // namespace holistic
