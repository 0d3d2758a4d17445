#include "schemes/media/medium_scheme.h"

#include "parallel/ranks.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "schemes/diagnostics.h"

#include <utility>

namespace holistic {

namespace {

Amplitudes amplitudes_on(Spaces spaces, const Medium &medium) {
  const Lattice &lattice = *medium.lattice;
  const bool is_whole = max_over_ranks(spaces.front()->n_owned() == lattice.cells.size() ? 0 : 1,
                                       medium.problem.communicator) == 0;
  StateShape shape{lattice.elements, medium.problem.system.fields, is_whole ? lattice.per_element : 1};
  for (const auto &space : spaces)
    shape.n_shared = std::max(shape.n_shared, space->n_memories());
  return {std::move(spaces), std::move(shape)};
}

} // namespace

MediumScheme::MediumScheme(std::shared_ptr<const Medium> given, MediumSpaces spaces, const Phases &parts,
                           bool has_ito_noise)
    : GalerkinSystem(amplitudes_on(std::move(spaces.spaces), *given)), medium(std::move(given)),
      reactions(Reactions::of(*medium, amplitudes, parts, has_ito_noise)), factors_dearly(spaces.is_direct),
      figures(std::move(spaces.figures)) {
  construction = spaces.construction;
  capabilities.stiff_part = capabilities.preconditioner = this;
  capabilities.split = this;
  capabilities.basis = construction ? this : nullptr;
  figures["lattice_cells"] = medium->lattice->n_cells();
  for (std::size_t field = 0; field < medium->fields.size(); ++field) {
    const Space &space = *amplitudes.spaces[field];
    for (const FieldLoads::Load &load : medium->fields[field].loads.separated) {
      std::vector<double> own(space.size());
      space.from_fine(load.values, own);
      add_separated(field, std::move(own), load.signal);
    }
    element_averages.emplace_back(*medium, field, space, Phases{1, 1, 1});
  }
  for (std::size_t axis = 0; axis < medium->lattice->dimension(); ++axis)
    for (const bool is_high : {false, true})
      if (auto terms = wall_terms(*medium, amplitudes, axis, is_high))
        walls.push_back(std::move(terms));
  const auto sort = [&](LocalTerms *terms) { (terms->needs_fields() ? rest : data).push_back(terms); };
  if (reactions)
    sort(reactions.get());
  for (const auto &terms : walls)
    sort(terms.get());
}

std::string MediumScheme::kernel_name() const {
  return name(active_isa());
}

std::string MediumScheme::describe() const {
  std::string lattice = fmt::format("a lattice of {} cells", describe_elements(medium->lattice->cells.axes));
  if (!figures.contains("memories"))
    return lattice;
  const double n_solved = figures.at("elements_solved");
  return fmt::format("{}; the closure was {} in {:.2g} s, and has {} memories", lattice,
                     n_solved > 0 ? fmt::format("computed from {} elements", n_solved) : "loaded",
                     construction->seconds, figures.at("memories"));
}

std::vector<double> MediumScheme::on_lattice(double t, std::span<const double> u, std::size_t field) const {
  const FieldLoads &given = medium->fields[field].loads;
  std::vector<double> values(given.initial.size());
  if (t == 0)
    std::ranges::transform(given.initial, values.begin(), [&](double value) { return value - given.offset; });
  else
    amplitudes.spaces[field]->to_fine(amplitudes.of(field, u), values);
  return values;
}

void MediumScheme::project(std::size_t field, std::vector<double> values, std::span<double> u) const {
  std::ranges::transform(values, medium->fields[field].matrices.pencil->mass_rows.values, values.begin(),
                         std::multiplies{});
  amplitudes.spaces[field]->from_fine(values, amplitudes.of(field, u));
  amplitudes.spaces[field]->divide_by_mass(amplitudes.of(field, u));
}

void MediumScheme::initialize(std::span<double> u) {
  for (std::size_t field = 0; field < medium->fields.size(); ++field)
    project(field, on_lattice(0, u, field), u);
}

void MediumScheme::archive_field(Archive &archive, std::span<const double> u) {
  for (std::size_t field = 0; field < medium->fields.size(); ++field) {
    std::vector<double> values(medium->lattice->cells.size());
    amplitudes.spaces[field]->to_fine(amplitudes.of(field, u), values);
    for (double &value : values)
      value += medium->fields[field].loads.offset;
    archive.distributed("lattice/" + amplitudes.shape.fields[field], amplitudes.shape.grid,
                        medium->lattice->per_element, values);
    if (archive.restores())
      restored.push_back(std::move(values));
  }
}

void MediumScheme::archive_shared(Archive &archive, std::span<double> u) {
  for (std::size_t field = 0; field < medium->fields.size(); ++field)
    if (const std::size_t n_memories = amplitudes.spaces[field]->n_memories(); n_memories > 0)
      archive.shared("memories/" + amplitudes.shape.fields[field], amplitudes.of(field, u).last(n_memories));
}

void MediumScheme::match_field(std::span<double> u) {
  for (std::size_t field = 0; std::vector<double> & values : std::exchange(restored, {})) {
    std::vector<double> gaps(values.size());
    amplitudes.spaces[field]->to_fine(amplitudes.of(field, u), gaps);
    const double offset = medium->fields[field].loads.offset;
    for (std::size_t i = 0; i < values.size(); ++i)
      gaps[i] -= values[i] -= offset;
    MPI_Comm communicator = medium->problem.communicator;
    if (global_range(gaps, communicator).magnitude() >
        1e-12 * (global_range(values, communicator).magnitude() + std::abs(offset)))
      project(field, std::move(values), u);
    ++field;
  }
}

void MediumScheme::add_given_loads(double t, std::span<const double> u, std::span<double> load) {
  for (LocalTerms *terms : data)
    terms->add_load(t, u, load);
}

void MediumScheme::add_other_loads(double t, std::span<const double> u, std::span<double> load) {
  for (LocalTerms *terms : rest)
    terms->add_load(t, u, load);
}

SpectralBounds MediumScheme::spectral_bounds(double t, std::span<const double> u) {
  CoefficientBounds terms;
  for (LocalTerms *local : rest)
    local->widen(t, u, terms);
  std::array rates{terms.reaction_rate, terms.reaction_pace, terms.growth_rate};
  if (has_rest())
    MPI_Allreduce(MPI_IN_PLACE, rates.data(), rates.size(), MPI_DOUBLE, MPI_MAX,
                  medium->problem.communicator);
  // As of a uniform medium with the same fastest rate.
  const double spacing = std::ranges::min(medium->problem.axes, {}, &Axis::spacing).spacing();
  terms = {.diffusivity = fastest_rate * spacing * spacing / 4,
           .reaction_rate = rates[0],
           .reaction_pace = rates[1],
           .growth_rate = rates[2]};
  return bounds_with(terms,
                     std::ranges::any_of(medium->fields, &MediumEquation::flows, &Medium::Field::equation));
}

void MediumScheme::report(double t, std::span<const double> u, std::span<double> field,
                          std::span<double> amplitude) {
  const std::size_t size = amplitudes.shape.grid.owned.size();
  if (t == 0)
    std::ranges::copy(subgrid_frame(t, u, 1), field.begin());
  for (std::size_t f = 0; f < medium->fields.size(); ++f) {
    if (t != 0)
      element_averages[f].read(amplitudes.of(f, u), field.subspan(f * size, size));
    for (std::size_t i = 0; i < size; ++i)
      amplitude[f * size + i] =
          construction ? amplitudes.of(f, u)[i] + medium->fields[f].loads.offset : field[f * size + i];
  }
}

std::vector<double> MediumScheme::subgrid_frame(double t, std::span<const double> u, int n_parts) {
  Phases counts{1, 1, 1};
  std::fill_n(counts.begin(), medium->lattice->dimension(), n_parts);
  const CellList parts = medium->lattice->parts(counts);
  std::vector<double> frame(medium->fields.size() * parts.size());
  for (std::size_t field = 0; field < medium->fields.size(); ++field) {
    const std::vector<double> averages = lattice_averages(*medium, field, on_lattice(t, u, field), counts);
    for (std::size_t i = 0; i < parts.size(); ++i)
      frame[field * parts.size() + parts.offsets[i]] = averages[i];
  }
  return frame;
}

Diagnostics MediumScheme::diagnose(double /*t*/, std::span<const double> /*u*/) {
  Diagnostics found{.cell_reynolds_limit = 2, .figures = figures};
  for (const Medium::Field &field : medium->fields)
    found.cell_reynolds = std::max(found.cell_reynolds, field.matrices.cell_peclet);
  return found;
}

} // namespace holistic
