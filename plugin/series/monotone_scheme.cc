#include "series/monotone_scheme.h"

namespace holistic {

namespace {

Univariate integral_of(const FieldPolynomial &polynomial) {
  FieldPolynomial integral;
  for (const auto &[powers, coefficient] : polynomial)
    integral[{powers[0] + 1, 0, 0}] = coefficient / (powers[0] + 1);
  return Univariate(integral);
}

/// Van Leer's mean of two differences, which is zero at an extreme.
double limited(double a, double b) {
  return (a > 0 && b > 0) || (a < 0 && b < 0) ? 2 * a * (b / (a + b)) : 0;
}

} // namespace

MonotoneScheme::MonotoneScheme(const Pde &pde, double spacing)
    : spacing(spacing), terms(pde), kirchhoff(integral_of(diffusivity(pde))),
      carried(integral_of(advection_speed(pde))), zeros_of_diffusivity(terms.diffusivity.roots()),
      nonlinear_flux(pde.flux.value_or(FieldPolynomial{})) {
  std::erase_if(nonlinear_flux, [](const auto &term) { return term.first[1] < 2; });
}

double MonotoneScheme::kirchhoff_difference(double from, double to) const {
  if (to < from)
    return -kirchhoff_difference(to, from);
  double sum = 0;
  for (const double zero : zeros_of_diffusivity)
    if (from < zero && zero < to) {
      sum += std::max(kirchhoff(zero) - kirchhoff(from), 0.);
      from = zero;
    }
  return sum + std::max(kirchhoff(to) - kirchhoff(from), 0.);
}

double MonotoneScheme::advective_flux(double left, double right) const {
  const double speed = terms.speed(Interval::between(left, right)).magnitude();
  return (carried(left) + carried(right) - speed * (right - left)) / 2;
}

double MonotoneScheme::limited_advective_flux(const double *u) const {
  const double across = u[0] - u[-1];
  return advective_flux(u[-1] + limited(u[-1] - u[-2], across) / 2, u[0] - limited(across, u[1] - u[0]) / 2);
}

// A Hamiltonian such as u_x² needs as much diffusion as makes the cell Reynolds number two.
double MonotoneScheme::rest_of_rate(const double *u, double behind, double ahead) const {
  if (terms.rest.empty())
    return 0;
  const double curvature = (ahead - behind) / spacing;
  const double speed = terms.rest_speed(
      {Interval::point(*u), std::max(std::abs(behind), std::abs(ahead)), std::abs(curvature)});
  return evaluate(terms.rest, *u, (behind + ahead) / 2, curvature) +
         std::max(speed * spacing / 2 - std::max(terms.diffusivity(*u), 0.), 0.) * curvature;
}

double MonotoneScheme::rate(const double *u) const {
  const double diffusion = terms.is_divergence
                               ? kirchhoff_difference(u[0], u[1]) - kirchhoff_difference(u[-1], u[0])
                               : std::max(terms.diffusivity(*u), 0.) * (u[1] - 2 * u[0] + u[-1]);
  // Where the slopes are smooth, each is carried to the point itself, which leaves less to diffuse.
  const auto bend = [u](int i) { return u[i + 1] - 2 * u[i] + u[i - 1]; };
  const double behind = (u[0] - u[-1] + limited(bend(-1), bend(0)) / 2) / spacing;
  const double ahead = (u[1] - u[0] - limited(bend(0), bend(1)) / 2) / spacing;
  const bool reads_curvature = !terms.rest_diffusivity.is_zero();
  return diffusion / (spacing * spacing) +
         (limited_advective_flux(u) - limited_advective_flux(u + 1)) / spacing + terms.reaction(*u) +
         (reads_curvature ? rest_of_rate(u, (u[0] - u[-1]) / spacing, (u[1] - u[0]) / spacing)
                          : rest_of_rate(u, behind, ahead));
}

// The balance of the half cell next to the end.
double MonotoneScheme::rate_at_end(const double *u, int inwards, double slope) const {
  const double diffusivity = std::max(terms.diffusivity(*u), 0.);
  const double gained =
      terms.is_divergence ? kirchhoff_difference(u[0], u[inwards]) : diffusivity * (u[inwards] - u[0]);
  const double carried_in = inwards * (carried(*u) - limited_advective_flux(inwards > 0 ? u + 1 : u));
  const double inner_slope = inwards * (u[inwards] - u[0]) / spacing;
  const double mirrored = 2 * slope - inner_slope;
  return 2 / spacing * (gained / spacing - inwards * diffusivity * slope + carried_in) + terms.reaction(*u) +
         (inwards > 0 ? rest_of_rate(u, mirrored, inner_slope) : rest_of_rate(u, inner_slope, mirrored));
}

double MonotoneScheme::rest_of_flux(double left, double right, double distance) const {
  return evaluate(nonlinear_flux, (left + right) / 2, (right - left) / distance) -
         kirchhoff_difference(left, right) / distance;
}

double MonotoneScheme::flux(const double *u) const {
  return limited_advective_flux(u) + rest_of_flux(u[-1], u[0], spacing);
}

double MonotoneScheme::flux_at_wall(double cell, int inwards, double value) const {
  const double left = inwards > 0 ? value : cell;
  const double right = inwards > 0 ? cell : value;
  return advective_flux(left, right) + rest_of_flux(left, right, spacing / 2);
}

} // namespace holistic
