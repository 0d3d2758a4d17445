#pragma once

#include "baselines/domain_end.h"
#include "baselines/polynomial_terms.h"
#include "schemes/line/stencil_scheme.h"

namespace holistic {

/// What finite differences and finite volumes share: one stencil everywhere, ghost points beyond the ends,
/// and a forcing that is simply added.
class ClassicalScheme : public StencilScheme {
public:
  void start_from(const SpaceTimeFunction &field, double t, bool project, std::span<double> u) final;
  void impose_boundary_values(double t, std::span<double> u) const final;
  SpectralBounds spectral_bounds(double t, std::span<const double> u) final;
  void linear_part(std::span<const double> u, std::span<double> rows) final;
  void report(double t, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) final;
  void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                   std::span<double> values) final;

protected:
  struct Design {
    Form form;
    /// The stencil's reach to each side.
    int reach;
    /// The order of its centred u_xx, which is also the degree of the ghosts' polynomial.
    int order;
    /// The largest imaginary and real parts of the eigenvalues of its u_x, times H.
    double advection_bound;
    double upwind_damping = 0;
  };

  ClassicalScheme(const LineProblem &problem, const Design &design);

  /// As apply(), but without the forcing.
  virtual void apply_stencil(const LineBlock &block, double *out) = 0;
  /// Sets the first field to the forcing as the scheme sees it, on forcing_window().
  virtual void project_forcing(double t, Fields &fields) = 0;
  /// The field at a fraction of the way from X_j to X_{j+1}, where `u` points at unknown j.
  virtual double interpolate(const double *u, double fraction) const = 0;

  /// The forcing times its factor, if that is a constant.
  SourcePointer forcing() const;

  DomainEnds ends;
  const Isa isa = active_isa();

private:
  void apply(const LineBlock &block, double *out) final;
  void compute_forcing(double t, Fields &fields) final;

  Design design;
  /// For unit diffusivity.
  double fastest_decay = 0;
  std::optional<double> constant_factor;
  PolynomialTerms forcing_factor;
  Fields factor_values;
};

/// Centred differences of order 2, 4 or 6.
CentredStencil centred_stencil(int order, double spacing);

} // namespace holistic
