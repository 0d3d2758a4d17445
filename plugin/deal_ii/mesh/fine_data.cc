#include "deal_ii/mesh/fine_data.h"

#include "compatibility/format.h"
#include "forcing/signal_survey.h"
#include "schemes/computed/dense.h"
#include "schemes/diagnostics.h"
#include "stepping/failure_cause.h"

#include <cmath>
#include <deque>

namespace holistic {

ModelData::ModelData(InputVector initial, double start_time)
    : initial(initial.begin(), initial.end()), start_time(start_time) {}

void ModelData::add_load(InputVector load, Signal signal) {
  loads.push_back({{load.begin(), load.end()}, std::move(signal)});
}

void ModelData::add_boundary_values(const dealii::AffineConstraints<double> &values, Signal signal) {
  BoundaryValues &added = boundary_values.emplace_back(BoundaryValues{{}, std::move(signal)});
  for (const ConstraintLine &line : lines_of(values))
    added.values[line.dof] = line.inhomogeneity;
}

void ModelData::add_reaction(Reaction reaction) {
  reactions.push_back({std::move(reaction), std::nullopt});
}

void ModelData::add_reaction(Reaction reaction, InputVector weights) {
  reactions.push_back({std::move(reaction), std::vector(weights.begin(), weights.end())});
}

FineData::FineData(std::shared_ptr<const FineSystem> system, const ModelData &given, double closure_duration)
    : fine(std::move(system)), calls(std::make_shared<ProgramCalls>(fine->pencil->communicator)),
      start(given.start_time), duration(given.end_time ? *given.end_time - start : closure_duration),
      least_rate(4 / given.shortest_time.value_or(duration / 100)), parts_per_cell(given.parts_per_cell),
      most_trials(given.most_trials), initial(given.initial),
      steady_values(fine->unknowns.constraints.inhomogeneities) {
  require_fit(given);
  steady_load = load_of_values(steady_values, given.loads_hold_boundary_values);
  for (std::size_t count = 0; const auto &[values, signal] : given.loads) {
    ++count;
    if (signal)
      drives.push_back(drive_of(fmt::format("load {}", count), signal, fine->load_of(values)));
    else
      add_multiple(1, fine->load_of(values), steady_load);
  }
  for (std::size_t count = 0; const auto &[lines, signal] : given.boundary_values) {
    ++count;
    std::vector<double> values = owned_values(lines);
    std::vector<double> load = load_of_values(values, given.loads_hold_boundary_values);
    if (!signal) {
      add_multiple(1, values, steady_values);
      add_multiple(1, load, steady_load);
      continue;
    }
    Drive &drive =
        drives.emplace_back(drive_of(fmt::format("boundary values {}", count), signal, std::move(load)));
    as_vector(std::span(drive.load_of_change.emplace(fine->mass_load(values)))) *= -1;
    drive.values = std::move(values);
  }
  for (const ModelData::Term &term : given.reactions)
    reactions.push_back(
        {[calls = calls, rate = term.reaction](double u, double t) {
           return calls->value_of([&] { return rate(u, t); });
         },
         term.weights ? fine->load_of(*term.weights) : fine->mass_load(std::vector(initial.size(), 1.)),
         !term.weights});
}

void FineData::require_fit(const ModelData &given) const {
  const ProgramDofs &dofs = fine->unknowns.dofs;
  dofs.require_fit(true);
  const std::uint64_t counts =
      (given.loads.size() << 40) + (given.boundary_values.size() << 20) + given.reactions.size();
  require_on_all(is_same_on_all_ranks(static_cast<double>(counts), dofs.communicator), dofs.communicator,
                 "every rank must add the same loads, boundary values and reactions to its ModelData");
  const auto require_vector = [&](const std::vector<double> &vector, const std::string &name) {
    dofs.require_fit(false, {{name.c_str(), vector.size(), dofs.owned.size()}});
    require_on_all(all_finite(vector), dofs.communicator, name + " is not finite");
  };
  require_vector(given.initial, "the initial field");
  for (std::size_t count = 0; const ModelData::Load &load : given.loads)
    require_vector(load.values, fmt::format("load {}", ++count));
  for (std::size_t count = 1; const ModelData::Term &term : given.reactions) {
    require_on_all(bool(term.reaction), dofs.communicator,
                   fmt::format("reaction {} is an empty function", count));
    if (term.weights)
      require_vector(*term.weights, fmt::format("the vector of weights of reaction {}", count));
    ++count;
  }
  require_on_all(std::isfinite(start + duration) && duration > 0, dofs.communicator,
                 "the start and end_time of a ModelData must be finite, and in that order");
  require_on_all(least_rate > 0 && std::isfinite(least_rate) && parts_per_cell > 0, dofs.communicator,
                 "shortest_time and parts_per_cell must be positive");
}

FineData::Drive FineData::drive_of(std::string name, const ModelData::Signal &given,
                                   std::vector<double> load) const {
  const ModelData::Signal signal = calls->guarded(given);
  const SignalSurvey survey(signal, start, start + duration);
  calls->forget();
  require_on_all(is_same_on_all_ranks(survey.mean, fine->pencil->communicator), fine->pencil->communicator,
                 fmt::format("the signal of {} differs between the ranks", name));
  return {std::move(name), signal, survey.mean, survey.rate, std::move(load)};
}

std::vector<double> FineData::owned_values(const std::map<std::uint64_t, double> &given) const {
  const ProgramDofs &dofs = fine->unknowns.dofs;
  const OwnedConstraints &constraints = fine->unknowns.constraints;
  std::vector<double> values(dofs.owned.size());
  on_all_ranks(dofs.communicator, [&] {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto found = given.find(dofs.owned[i]);
      if ((found == given.end()) != constraints.is_free[i])
        throw InputError(fmt::format(
            "DoF {} is constrained in only one of the boundary values and the closure's constraints. Make "
            "both in the same way, with zeros on the walls that the values are not for",
            dofs.owned[i]));
      values[i] = found == given.end() ? 0 : found->second;
      if (!std::isfinite(values[i]))
        throw InputError(fmt::format("the boundary value of DoF {} is not finite", dofs.owned[i]));
      if (values[i] != 0 && constraints.inhomogeneities[i] != 0)
        throw InputError(fmt::format("DoF {} has a value in the closure's constraints, and another is added "
                                     "to it. If it changes, give the closure zero there",
                                     dofs.owned[i]));
    }
  });
  return values;
}

std::vector<double> FineData::load_of_values(std::span<const double> values, bool is_in_loads) const {
  if (!is_in_loads && fine->ignores(values))
    throw InputError(
        "the stiffness matrix was assembled with the Dirichlet constraints, so it cannot tell how their "
        "values "
        "act. Assemble it without them, or set ModelData::loads_hold_boundary_values if the loads tell that");
  std::vector<double> load = fine->boundary_load(values);
  as_vector(std::span(load)) *= is_in_loads ? 0 : -1;
  return load;
}

std::vector<double> FineData::mass_load(std::span<const double> field) const {
  std::vector<double> rest(field.begin(), field.end());
  add_multiple(-1, steady_values, rest);
  return fine->mass_load(rest);
}

std::vector<double> FineData::load_of(const Reaction &reaction, double t, std::vector<double> field) const {
  if (!reaction.is_uniform)
    field = fine->unknowns.free_part(field);
  for (std::size_t i = 0; i < field.size(); ++i) {
    const double weight = reaction.is_uniform ? 1 : reaction.weights[i];
    field[i] = weight == 0 ? 0 : weight * reaction.rate(field[i], t);
  }
  return reaction.is_uniform ? fine->mass_load(field) : field;
}

// An offset, as of temperatures in kelvin, is a constant that the space holds exactly. The memories are then
// for what the data do beside it, which would otherwise be lost in their tolerance.
std::shared_ptr<const Space> FineData::space_on(std::shared_ptr<const ComputedClosure> closure) const {
  const Pencil &pencil = *fine->pencil;
  const std::vector<double> first = fine->unknowns.free_part(initial);
  const Interval range = global_range(first, pencil.communicator);
  const double offset = range.low > 0 || range.high < 0 ? range.middle() : 0;

  std::vector<double> held = mass_load(initial), usual = steady_load, product(first.size());
  const std::vector<double> constant(first.size(), offset);
  pencil.mass.multiply(constant, product);
  add_multiple(-1, product, held);
  pencil.stiffness.multiply(constant, product);
  // Rounding would pass for a load.
  for (std::size_t row = 0; row < usual.size(); ++row)
    usual[row] -= pencil.stiffness_rows.sum_of(row) == 0 ? 0 : product[row];

  std::vector<Stimulus> stimuli{{held, least_rate}, {usual, least_rate}};
  for (const Drive &drive : drives) {
    add_multiple(drive.mean, drive.load, usual);
    stimuli.push_back({drive.load, std::max(least_rate, 2 * drive.rate)});
    if (drive.load_of_change) {
      add_multiple(drive.mean, *drive.load_of_change, held);
      stimuli.back().load_of_change = *drive.load_of_change;
    }
  }
  std::deque<std::vector<double>> shapes;
  for (const Reaction &reaction : reactions) {
    std::vector<double> &shape = shapes.emplace_back(load_of(reaction, start, initial));
    std::ranges::replace_if(
        shape, [](double value) { return !std::isfinite(value); }, 0.);
    stimuli.insert(stimuli.end(), {{reaction.weights, least_rate}, {shape, least_rate}});
  }
  calls->throw_on_all();
  return closure_space(std::move(closure), stimuli, fine->factors_for(4),
                       offset != 0 || !fine->has_dirichlet_dofs());
}

} // namespace holistic
