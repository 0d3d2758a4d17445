#include "formulas/pde.h"
#include "parameters/definitions.h"
#include "parameters/registry.h"

namespace holistic {

namespace {

template <typename Model>
Equation read_burgers(Parameters &keys) {
  return Model{.viscosity = keys.number("viscosity", 1, "The diffusivity ν.", Range::positive()),
               .alpha = keys.number("alpha", 1, "The strength α of the advection.")};
}

std::map<std::string, double> read_constants(Parameters &keys) {
  auto constants =
      keys.named_numbers("constants", "The values of the other names in the equation, such as {nu: 0.1}.");
  for (const auto &[name, value] : constants)
    if (definitions_of(keys).contains(name))
      keys.refuse("constants", "'" + name + "' is also in `definitions`; give it in one place");
  return constants;
}

const Registration<Equation> burgers("burgers", "u_t + α u u_x = ν u_xx + εφ.", read_burgers<Burgers>);

const Registration<Equation> lattice("lattice-burgers",
                                     "Burgers' equation in centred differences, on a lattice.",
                                     read_burgers<LatticeBurgers>);

const Registration<Equation> general("general", "u_t = rhs + p(u) εφ.", [](Parameters &keys) -> Equation {
  GeneralEquation equation{
      .rhs = keys.text("rhs", required, "A polynomial in u, u_x and u_xx that holds a diffusion."),
      .constants = read_constants(keys)};
  keys.check("rhs", [&] { make_pde(equation, definitions_of(keys)); });
  equation.forcing_factor =
      keys.text("forcing_factor", "1", "The polynomial p(u) that multiplies the forcing.");
  keys.check("forcing_factor", [&] {
    make_pde(GeneralEquation{"u_xx", equation.constants, equation.forcing_factor}, definitions_of(keys));
  });
  return equation;
});

const Registration<Equation>
    conservation_law("conservation-law", "u_t + (flux)_x = εφ.", [](Parameters &keys) -> Equation {
      ConservationLaw law{
          .flux = keys.text("flux", required, "A polynomial in u and u_x that holds a diffusion."),
          .constants = read_constants(keys)};
      keys.check("flux", [&] { make_pde(law, definitions_of(keys)); });
      return law;
    });

} // namespace

} // namespace holistic
