#include "frontends/deal_ii/mesh/mesh_model.h"

#include "compatibility/format.h"
#include "data/features/signal_survey.h"
#include "frontends/deal_ii/mesh/mesh_reaction.h"
#include "grid/ranges.h"
#include "support/dense.h"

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

MeshModel::MeshModel(std::shared_ptr<const FineSystem> system, const ModelData &given,
                     double closure_duration)
    : fine(std::move(system)), calls(std::make_shared<ProgramCalls>(fine->pencil->communicator)),
      parts_per_cell(given.parts_per_cell), data{fine->pencil}, initial(given.initial),
      steady_values(fine->unknowns.constraints.inhomogeneities) {
  cells = fine->unknowns.cells;
  dimension = fine->unknowns.mesh->dimension;
  times = {given.start_time, given.end_time.value_or(given.start_time + closure_duration)};
  least_rate = 4 / given.shortest_time.value_or(times.width() / 100);
  require_fit(given);

  data.initial = fine->unknowns.free_part(initial);
  const Interval range = global_range(data.initial, data.pencil->communicator);
  data.level = range.low > 0 || range.high < 0 ? range.middle() : 0;
  data.needs_constants = data.level != 0 || !fine->has_dirichlet_dofs();

  data.loads = {{SparseVector(load_of_values(steady_values, given.loads_hold_boundary_values))}};
  for (std::size_t count = 0; const auto &[values, signal] : given.loads)
    add_load(fmt::format("load {}", ++count), signal, fine->load_of(values));
  for (std::size_t count = 0; const auto &[lines, signal] : given.boundary_values) {
    std::vector<double> values = owned_values(lines);
    add_load(fmt::format("boundary values {}", ++count), signal,
             load_of_values(values, given.loads_hold_boundary_values));
    if (!signal) {
      add_multiple(1, values, steady_values);
      continue;
    }
    as_vector(std::span(data.loads.back().of_change.emplace(fine->mass_load(values)))) *= -1;
    changing_values.push_back(std::move(values));
  }

  for (const ModelData::Term &term : given.reactions) {
    const Reaction &reaction = reactions.emplace_back(Reaction{
        [calls = calls, rate = term.reaction](double u, double t) {
          return calls->value_of([&] { return rate(u, t); });
        },
        term.weights ? fine->load_of(*term.weights) : fine->mass_load(std::vector(initial.size(), 1.)),
        !term.weights});
    std::vector<double> first = load_of(reaction, times.low, initial);
    std::ranges::replace_if(
        first, [](double value) { return !std::isfinite(value); }, 0.);
    data.samples.insert(data.samples.end(), {{SparseVector(reaction.weights)}, {SparseVector(first)}});
  }
  calls->throw_on_all();
}

void MeshModel::require_fit(const ModelData &given) const {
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
  require_on_all(std::isfinite(times.width()) && times.width() > 0, dofs.communicator,
                 "the start and end_time of a ModelData must be finite, and in that order");
  require_on_all(least_rate > 0 && std::isfinite(least_rate) && parts_per_cell > 0, dofs.communicator,
                 "shortest_time and parts_per_cell must be positive");
}

void MeshModel::add_load(std::string name, const ModelData::Signal &given, std::vector<double> values) {
  if (!given) {
    data.loads.front().values.add_to(1, values);
    data.loads.front().values = SparseVector(values);
    return;
  }
  const ModelData::Signal signal = calls->guarded(given);
  const SignalSurvey survey(signal, times.low, times.high);
  calls->forget();
  require_on_all(is_same_on_all_ranks(survey.mean, fine->pencil->communicator), fine->pencil->communicator,
                 fmt::format("the signal of {} differs between the ranks", name));
  data.loads.push_back(
      {SparseVector(values), signal, survey.rate, survey.mean, std::nullopt, std::move(name)});
}

std::vector<double> MeshModel::owned_values(const std::map<std::uint64_t, double> &given) const {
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

std::vector<double> MeshModel::load_of_values(std::span<const double> values, bool is_in_loads) const {
  if (!is_in_loads && fine->ignores(values))
    throw InputError(
        "the stiffness matrix was assembled with the Dirichlet constraints, so it cannot tell how their "
        "values "
        "act. Assemble it without them, or set ModelData::loads_hold_boundary_values if the loads tell that");
  std::vector<double> load = fine->boundary_load(values);
  as_vector(std::span(load)) *= is_in_loads ? 0 : -1;
  return load;
}

std::vector<double> MeshModel::mass_load(std::span<const double> field) const {
  std::vector<double> rest(field.begin(), field.end());
  add_multiple(-1, steady_values, rest);
  return fine->mass_load(rest);
}

std::vector<double> MeshModel::load_of(const Reaction &reaction, double t, std::vector<double> field) const {
  if (!reaction.is_uniform)
    field = fine->unknowns.free_part(field);
  for (std::size_t i = 0; i < field.size(); ++i) {
    const double weight = reaction.is_uniform ? 1 : reaction.weights[i];
    field[i] = weight == 0 ? 0 : weight * reaction.rate(field[i], t);
  }
  return reaction.is_uniform ? fine->mass_load(field) : field;
}

std::vector<double> MeshModel::field_of(double t, std::span<const double> unknowns) const {
  std::vector<double> whole = fine->unknowns.extended(unknowns);
  add_multiple(1, steady_values, whole);
  for (auto values = changing_values.begin(); const FieldModel::Load &load : data.loads)
    if (load.of_change)
      add_multiple(load.signal(t), *values++, whole);
  return whole;
}

std::vector<double> MeshModel::weighted(std::size_t /*which*/, std::span<const double> values) const {
  std::vector<double> load(values.size());
  data.pencil->mass.multiply(values, load);
  return load;
}

Interval MeshModel::range_of(std::size_t /*which*/, double t, std::span<const double> unknowns) const {
  return global_range(field_of(t, unknowns), communicator());
}

std::vector<std::unique_ptr<PointTerms>> MeshModel::terms_on(const Amplitudes &amplitudes,
                                                             bool is_exact) const {
  std::vector<std::unique_ptr<PointTerms>> terms;
  terms.reserve(reactions.size());
  for (const Reaction &reaction : reactions)
    terms.push_back(mesh_reaction(reaction, *this, *amplitudes.spaces.front(), is_exact));
  return terms;
}

std::size_t MeshModel::n_samples_over(Interval stretch) const {
  return static_cast<std::size_t>(usual_samples *
                                  std::clamp(std::round(stretch.width() / times.width()), 1., 128.));
}

std::vector<Variation> MeshModel::variations(Interval stretch) const {
  std::vector<Variation> all;
  for (const FieldModel::Load &load : data.loads)
    if (load.signal)
      std::ranges::move(SignalSurvey(load.signal, stretch.low, stretch.high, n_samples_over(stretch))
                            .variations(load.signal),
                        std::back_inserter(all));
  return all;
}

std::vector<Variation> MeshModel::variations_of_terms(Interval stretch, Interval values) const {
  std::vector<Variation> all;
  for (const Reaction &reaction : reactions)
    for (const double share : {0., 0.146, 0.382, 0.618, 0.854, 1.})
      if (share == 0 || values.width() > 0)
        std::ranges::copy(
            SignalSurvey(std::bind_front(reaction.rate, std::lerp(values.low, values.high, share)),
                         stretch.low, stretch.high, n_samples_over(stretch))
                .found,
            std::back_inserter(all));
  calls->forget();
  return all;
}

} // namespace holistic
