#pragma once

// Every array is padded.

#include "kernels/isa.h"

namespace holistic {

/// coefficient u^a u_x^b u_xx^c.
struct PolynomialTerm {
  double coefficient;
  int powers[3];
};

struct TermList {
  const PolynomialTerm *terms;
  std::size_t size;
};

/// The flux a₁u + a₂u² − ν u_x, for which the kernels have a faster path.
struct QuadraticFlux {
  double linear = 0;
  double quadratic = 0;
  double viscosity = 0;
};

/// The weights of centred differences, for the offsets from 1 to `radius`: of u₊ − u₋ for u_x, and of
/// u₊ + u₋ − 2u for u_xx.
struct CentredStencil {
  int radius;
  double first[3];
  double second[3];
};

/// Sets out[i] to the polynomial at u[i], u_x[i] and u_xx[i].
template <Isa>
void evaluate_terms(TermList polynomial, const double *u, const double *u_x, const double *u_xx,
                    std::size_t size, double *out);

/// Sets out[i] to −(flux)_x if there is a flux, and else to the right side.
template <Isa>
void centred_rates(const CentredStencil &stencil, const QuadraticFlux *flux, TermList rhs, const double *u,
                   std::size_t size, double *out);

/// Jiang and Shu's, or those of Borges, Carmona, Costa and Don's WENO-Z.
enum class WenoWeights { jiang_shu, z };

struct Weno5Kernel {
  WenoWeights weights;
  double inverse_spacing;
  /// Of the field's variations. Zero makes the weights linear.
  double inverse_size;
  /// If it is not null, the terms are not used.
  const QuadraticFlux *quadratic;
  /// The flux's terms without u_x, their derivative by u, and its other terms.
  TermList advective, speed, diffusive;
};

template <Isa>
void weno5_fluxes(const Weno5Kernel &kernel, const double *u, std::size_t n_faces, double *out);

} // namespace holistic
