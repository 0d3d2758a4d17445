#include "reduction/reduced_system.h"

#include "parallel/ranks.h"
#include "support/dense.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

ReducedSystem::ReducedSystem(std::shared_ptr<const FineModel> fine, Reduction spaces)
    : model(std::move(fine)), reduction(std::move(spaces)), amplitudes(reduction.spaces),
      terms(model->terms_on(amplitudes, reduction.is_whole)),
      is_modal(std::ranges::all_of(reduction.spaces, &Space::is_modal)), scratch(amplitudes.extent.size()) {
  capabilities.stiff_part = capabilities.preconditioner = this;
  capabilities.split = this;

  for (const auto &term : terms)
    (term->needs_fields() ? rest : given).push_back(term.get());
  for (std::size_t field = 0; field < model->n_fields(); ++field) {
    const Pencil &pencil = *model->field(field).pencil;
    fastest_rate = std::max(fastest_rate, space(field).fastest_rate());
    settling_time = std::max(settling_time, slowest_diffusion_time(pencil, model->dimension));
    flows = flows || !pencil.is_symmetric;
    balances.push_back(!space(field).is_modal() && is_conservative(pencil)
                           ? std::optional(MassBalance(space(field)))
                           : std::nullopt);
    for (const FieldModel::Load &load : model->field(field).loads) {
      Separated &one = separated.emplace_back(Separated{field, load.signal});
      std::vector<double> reduced(space(field).size());
      space(field).from_sparse(load.values, reduced);
      if (load.of_change) {
        std::vector<double> &shift = one.shift.emplace(reduced.size()), product(shift.size());
        space(field).from_fine(*load.of_change, shift);
        space(field).divide_by_mass(shift);
        space(field).stiffness_times(shift, product);
        add_multiple(-1, product, reduced);
      }
      one.load = SparseVector(reduced);
    }
  }
  // Beyond this, the rounding of K would outweigh M in the matrix of one long step.
  constexpr double most_decay = 1e11;
  // Only error control can follow a narrow source that moves.
  if (given.empty() &&
      (is_modal || (!flows && !has_rest() && fastest_rate * model->times.width() < most_decay)))
    capabilities.exponential_step = this;
  if (reduction.is_whole && !flows && !has_rest())
    capabilities.steady_solve = this;
  constexpr std::size_t most_kept_rates = 32;
  sums_loads = separated.size() > most_kept_rates;
}

void ReducedSystem::describe(RateTraits &traits) const {
  traits.settling_time = settling_time;
  traits.factors_dearly = reduction.is_direct;
  traits.has_mass_matrix = !reduction.is_whole;
  traits.may_grow = has_rest();
  // The error of following a wave by parabolas goes as about the fourth power of the step. It is kept to a
  // tenth of the tolerance, as no estimate sees it.
  traits.pace_of_data =
      reduction.step_tolerance ? std::min(6.7 * std::pow(*reduction.step_tolerance, 0.25), 2.) : 1;
  traits.is_exact_in_time = !has_rest();
  traits.exponential_solves = !is_modal;
}

void ReducedSystem::project(std::size_t field, std::span<const double> mass_load, std::span<double> u) const {
  space(field).from_fine(mass_load, amplitudes.of(field, u));
  space(field).divide_by_mass(amplitudes.of(field, u));
}

std::vector<double> ReducedSystem::initial_state() const {
  std::vector<double> u(extent().size());
  for (std::size_t field = 0; field < model->n_fields(); ++field)
    project(field, model->initial_load(field), u);
  return u;
}

std::vector<double> ReducedSystem::wall_signals(double t) const {
  std::vector<double> signals;
  for (const Separated &one : separated)
    if (one.shift)
      signals.push_back(one.signal(t));
  return signals;
}

std::vector<double> ReducedSystem::amplitudes_of(std::span<const double> u,
                                                 std::span<const double> signals) const {
  std::vector<double> sum(u.begin(), u.end());
  for (auto signal = signals.begin(); const Separated &one : separated)
    if (one.shift && signal != signals.end())
      add_multiple(*signal++, *one.shift, amplitudes.of(one.field, std::span(sum)));
  return sum;
}

std::vector<double> ReducedSystem::unknowns_of(std::size_t field, std::span<const double> u,
                                               std::span<const double> signals) const {
  std::vector<double> unknowns(model->field(field).pencil->size()), sum = amplitudes_of(u, signals);
  space(field).to_fine(amplitudes.of(field, std::span(sum)), unknowns);
  return unknowns;
}

std::optional<double> ReducedSystem::undefined_at(double t, std::span<const double> u) {
  for (PointTerms *term : rest)
    if (const auto value = term->undefined_at(t, amplitudes_of(u, wall_signals(t))))
      return value;
  return std::nullopt;
}

std::string ReducedSystem::place_of_largest(std::span<const double> u) const {
  const std::vector<int> &owned = model->cells->owned();
  struct {
    double size = -1;
    int cell = 0;
  } worst;
  for (std::size_t field = 0; field < model->n_fields(); ++field)
    for (std::size_t i = 0; const double value : extent().field(field, u)) {
      if (const double size = std::isnan(value) ? infinity : std::abs(value); size > worst.size)
        worst = {size, reduction.is_whole
                           ? model->cells->cell_of(model->field(field).pencil->mass_rows.ids[i])
                           : owned[i]};
      ++i;
    }
  MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, model->communicator());
  return model->describe_cell(worst.cell);
}

bool ReducedSystem::is_latest(std::span<const double> u, std::optional<std::vector<double>> &latest,
                              bool is_same_time) const {
  if (max_over_ranks(is_same_time && latest && std::ranges::equal(u, *latest) ? 0 : 1,
                     model->communicator()) == 0)
    return true;
  latest.emplace(u.begin(), u.end());
  return false;
}

// With a flow the fastest modes may turn too, and the stable region is narrower in between.
SpectralBounds ReducedSystem::spectral_bounds(double t, std::span<const double> u) {
  if (has_rest() && !is_latest(u, bounded, std::exchange(bounded_time, t) == t)) {
    bounds = {};
    for (const std::vector<double> sum = amplitudes_of(u, wall_signals(t)); PointTerms * term : rest)
      term->widen(t, sum, bounds, reached);
    std::array rates{bounds.reaction_rate, bounds.reaction_pace, bounds.growth_rate};
    MPI_Allreduce(MPI_IN_PLACE, rates.data(), rates.size(), MPI_DOUBLE, MPI_MAX, model->communicator());
    bounds = {.reaction_rate = rates[0], .reaction_pace = rates[1], .growth_rate = rates[2]};
  }
  return {.decay = (flows ? 1.1 : 1) * fastest_rate + bounds.reaction_rate,
          .coefficients = bounds,
          .unsolved = std::array{bounds.reaction_rate, 0.}};
}

void ReducedSystem::diffusion_load(std::span<const double> u, std::span<double> load) const {
  std::ranges::fill(load, 0.);
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field) {
    const std::span<double> own = amplitudes.of(field, load);
    amplitudes.spaces[field]->stiffness_times(amplitudes.of(field, u), own);
    std::ranges::transform(own, own.begin(), std::negate{});
    if (const auto &balance = balances[field])
      balance->cancel_total(own);
  }
}

void ReducedSystem::divide_by_mass(std::span<double> load) const {
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field)
    amplitudes.spaces[field]->divide_by_mass(amplitudes.of(field, load));
}

void ReducedSystem::add_terms(const std::vector<PointTerms *> &some, double t, std::span<const double> u,
                              std::span<double> load) const {
  if (some.empty())
    return;
  const std::vector<double> signals = wall_signals(t),
                            sum = signals.empty() ? signals : amplitudes_of(u, signals);
  for (PointTerms *term : some)
    term->add_load(t, signals.empty() ? u : sum, load);
}

void ReducedSystem::add_separated_loads(double t, std::span<double> load) const {
  for (const Separated &one : separated)
    one.load.add_to(one.signal ? one.signal(t) : 1, amplitudes.of(one.field, load));
}

void ReducedSystem::add_loads(double t, std::span<const double> u, std::span<double> load) const {
  add_separated_loads(t, load);
  add_terms(given, t, u, load);
  add_terms(rest, t, u, load);
}

std::vector<double> ReducedSystem::loads_at(double t, std::span<const double> u) {
  std::vector<double> load(u.size());
  add_loads(t, u, load);
  return load;
}

void ReducedSystem::evaluate(double t, std::span<const double> u, std::span<double> rate) {
  diffusion_load(u, rate);
  add_loads(t, u, rate);
  divide_by_mass(rate);
}

// Every stage of a step starts from the same state. So with separated loads, only the first solves with the
// mass matrix.
void ReducedSystem::stiff_rate(double t, std::span<const double> u, std::span<double> rate) {
  if (!given.empty() || sums_loads) {
    diffusion_load(u, rate);
    add_separated_loads(t, rate);
    add_terms(given, t, u, rate);
    return divide_by_mass(rate);
  }
  if (!is_latest(u, diffused)) {
    diffusion_rate.resize(u.size());
    multiply(u, diffusion_rate);
  }
  std::ranges::copy(diffusion_rate, rate.begin());
  for (Separated &one : separated) {
    if (!one.rate) {
      std::vector<double> load = one.load.dense(space(one.field).size());
      space(one.field).divide_by_mass(load);
      one.rate.emplace(load);
    }
    one.rate->add_to(one.signal ? one.signal(t) : 1, amplitudes.of(one.field, rate));
  }
}

void ReducedSystem::rest_rate(double t, std::span<const double> u, std::span<double> rate) {
  std::ranges::fill(rate, 0.);
  add_terms(rest, t, u, rate);
  divide_by_mass(rate);
}

void ReducedSystem::multiply(std::span<const double> vector, std::span<double> product) {
  diffusion_load(vector, scratch);
  std::ranges::copy(scratch, product.begin());
  divide_by_mass(product);
}

// The linear part never changes, so an update leaves its factors as they are.
bool ReducedSystem::factor(double scale) {
  if (std::abs(scale - factored) <= 1e-11 * scale)
    return true;
  factored = 0;
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field) {
    if (field == inverses.size())
      inverses.push_back(amplitudes.spaces[field]->inverse());
    if (!inverses[field]->factor(1, scale))
      return false;
  }
  factored = scale;
  return true;
}

void ReducedSystem::solve(std::span<double> load) {
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field) {
    const std::span<double> own = amplitudes.of(field, load);
    const auto &balance = balances[field];
    const double mass = balance ? balance->total_of(own) : 0;
    inverses[field]->solve(own);
    if (balance)
      balance->set_mass(own, mass);
  }
}

void ReducedSystem::apply_inverse(std::span<double> values) {
  std::ranges::copy(values, scratch.begin());
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field)
    space(field).mass_times(amplitudes.of(field, std::span(scratch)), amplitudes.of(field, values));
  solve(values);
}

} // namespace holistic
