#include "media/scheme.h"

#include "grid/ranges.h"
#include "kernels/isa.h"
#include "measures/lattice_view.h"
#include "media/lattice_check.h"
#include "support/dense.h"

#include <utility>

namespace holistic {

MediumScheme::MediumScheme(std::shared_ptr<const Medium> given, std::unique_ptr<ReducedSystem> reduced,
                           FieldSpaces fields, std::map<std::string, double> own_figures)
    : medium(std::move(given)), system(std::move(reduced)), sources(std::move(fields)),
      figures(std::move(own_figures)) {
  capabilities = system->offers();
  const bool is_reduced_lattice = medium->options.is_lattice && !system->reduction.is_whole;
  capabilities.basis = medium->options.is_lattice && !is_reduced_lattice ? nullptr : this;
  capabilities.closure_error = is_reduced_lattice ? this : nullptr;
  capabilities.fine_field = this;
  figures["lattice_cells"] = medium->lattice->n_cells();
  for (std::size_t field = 0; field < medium->n_fields(); ++field) {
    element_averages.emplace_back(*medium, field, system->space(field), Phases{1, 1, 1});
    std::ranges::copy(medium->fields[field].loads.warnings, std::back_inserter(warnings));
  }
  for (std::size_t field = 0; field < sources.size() && sources[field]->probes; ++field) {
    std::vector<double> lacking = medium->initial_load(field),
                        held = system->unknowns_of(field, system->initial_state());
    for (std::size_t i = 0; i < held.size(); ++i)
      lacking[i] -= medium->field(field).pencil->mass_rows.values[i] * held[i];
    missed.push_back(sources[field]->probes->of(lacking, medium->communicator()));
  }
}

StateShape MediumScheme::shape() const {
  return {medium->lattice->elements, medium->problem.system.fields,
          system->reduction.is_whole ? medium->lattice->per_element
          : is_modal                 ? 0
                                     : 1,
          amplitudes.extent.n_shared};
}

std::string MediumScheme::kernel_name() const {
  return name(active_isa());
}

void MediumScheme::describe(RateTraits &traits) const {
  system->describe(traits);
  // Equal steps, which need no search of the signals.
  if (capabilities.exponential_step)
    traits.forcing_rate = 1.001 * pace_of(medium->problem.variations(), medium->times.high).steady_rate;
  // What K leaves of such a wall is stiff, and would cost imex its order.
  traits.stiff_part_varies = std::ranges::any_of(medium->fields, [](const Medium::Field &field) {
    return !std::ranges::all_of(field.matrices.walls, &WallFaces::is_linear);
  });
}

double MediumScheme::halo_size() const {
  const Lattice &lattice = *medium->lattice;
  return system->reduction.is_whole ? static_cast<double>(lattice.refinement[1] * lattice.refinement[2])
                                    : 2 * medium->options.width_in(lattice.dimension()) + 1;
}

std::unique_ptr<FineCheck> MediumScheme::fine_check(std::span<const double> u) {
  if (medium->options.is_lattice && !medium->resolution.is_given)
    return nullptr;
  try {
    return lattice_check(*this, u, !medium->resolution.is_given);
  } catch (const InputError &error) {
    throw ProblemError(error.what());
  }
}

std::shared_ptr<FieldView> MediumScheme::field_view() {
  return lattice_view(*medium, amplitudes);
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

void MediumScheme::initialize(std::span<double> u) {
  std::ranges::copy(system->initial_state(), u.begin());
}

std::vector<double> MediumScheme::initial_frame(const Grid &grid) const {
  return averages_on_parts(0, {}, grid.axes.front().n_parts);
}

std::vector<Interval> MediumScheme::initial_ranges() const {
  return ranges(0, {});
}

std::vector<Interval> MediumScheme::ranges(double t, std::span<const double> u) const {
  const std::vector<double> averages = averages_on_parts(t, u, 1);
  std::vector<Interval> all;
  for (const std::size_t size = medium->lattice->elements.owned.size(); all.size() < medium->n_fields();)
    all.push_back(global_range(std::span(averages).subspan(all.size() * size, size), medium->communicator()));
  return all;
}

std::vector<double> MediumScheme::fine_values(double t, std::span<const double> u) const {
  const CellList &cells = medium->lattice->cells;

  std::vector<double> values(medium->n_fields() * cells.size());
  for (std::size_t f = 0; f < medium->n_fields(); ++f) {
    const auto &[equation, matrices, loads] = medium->fields[f];
    const std::vector<double> unknowns = on_lattice(t, u, f);
    for (std::size_t i = 0; i < cells.size(); ++i)
      values[f * cells.size() + cells.offsets[i]] =
          matrices.material[i] > 0 ? unknowns[i] + loads.offset : loads.initial[i];
  }
  return values;
}

// As for a closure, it is the largest error of an average, or the RMS error if that is more.
std::vector<double> MediumScheme::unseen_errors(double t, std::span<const double> u) const {
  std::vector<double> sizes, rates(u.size()), averages(medium->lattice->elements.owned.size()),
      base(averages.size());
  // A jump at the very end has had no time to act.
  t -= 1e-9 * t;
  if (!missed.empty())
    system->evaluate(t, u, rates);
  for (std::size_t f = 0; f < medium->n_fields(); ++f) {
    if (const auto &probes = sources[f]->probes) {
      constexpr double margin = 1.5;
      sizes.push_back(margin * probes->error(*medium, f, system->space(f), t, amplitudes.of(f, u),
                                             amplitudes.of(f, std::span(rates)), missed[f]));
    } else if (sources[f]->has_lesser_modes) {
      const std::vector<double> error =
          dynamic_cast<const ModalSpace &>(system->space(f)).lesser_error(amplitudes.of(f, u));
      element_averages[f].read(error, averages);
      element_averages[f].read(std::vector(error.size(), 0.), base);
      add_multiple(-1, base, averages);
      sizes.push_back(std::max(as_vector(std::span(error)).norm(),
                               global_range(averages, medium->communicator()).magnitude()));
    } else {
      sizes.push_back(std::nan(""));
    }
  }
  return sizes;
}

std::optional<std::vector<double>> MediumScheme::lesser_state(std::span<const double> u) const {
  if (!std::ranges::all_of(sources, &FieldSpace::has_lesser_modes))
    return std::nullopt;
  std::vector<double> lesser(u.begin(), u.end());
  for (std::size_t f = 0; f < medium->n_fields(); ++f)
    add_multiple(-1, dynamic_cast<const ModalSpace &>(system->space(f)).lesser_error(amplitudes.of(f, u)),
                 amplitudes.of(f, std::span(lesser)));
  return lesser;
}

Grid MediumScheme::fine_grid() const {
  const CellList &cells = medium->lattice->cells;
  return {cells.axes, Form::finite_volume, medium->communicator(), cells.box};
}

void MediumScheme::add_fine(std::span<const double> values, std::span<double> u) const {
  const CellList &cells = medium->lattice->cells;
  std::vector<double> change(u.size()), load(cells.size());
  for (std::size_t f = 0; f < medium->n_fields(); ++f) {
    for (std::size_t i = 0; i < cells.size(); ++i)
      load[i] = medium->field(f).pencil->mass_rows.values[i] * values[f * cells.size() + cells.offsets[i]];
    system->project(f, load, change);
  }
  std::ranges::transform(u, change, u.begin(), std::plus{});
}

std::vector<double> MediumScheme::fine_material() const {
  const CellList &cells = medium->lattice->cells;
  std::vector<double> shares(medium->n_fields() * cells.size());
  for (std::size_t f = 0; f < medium->n_fields(); ++f)
    for (std::size_t i = 0; i < cells.size(); ++i)
      shares[f * cells.size() + cells.offsets[i]] = medium->fields[f].matrices.material[i];
  return shares;
}

void MediumScheme::archive_field(Archive &archive, std::span<const double> u) {
  for (std::size_t field = 0; field < medium->fields.size(); ++field) {
    std::vector<double> values(medium->lattice->cells.size());
    amplitudes.spaces[field]->to_fine(amplitudes.of(field, u), values);
    for (double &value : values)
      value += medium->fields[field].loads.offset;
    archive.distributed("lattice/" + medium->problem.system.fields[field], medium->lattice->elements,
                        medium->lattice->per_element, values);
    if (archive.restores())
      restored.push_back(std::move(values));
  }
}

void MediumScheme::archive_amplitudes(Archive &archive, std::span<double> u) {
  shape().archive(archive, u);
  for (std::size_t field = 0; field < medium->fields.size(); ++field)
    if (const std::size_t n_memories = amplitudes.spaces[field]->n_memories(); n_memories > 0)
      archive.shared("memories/" + medium->problem.system.fields[field],
                     amplitudes.of(field, u).last(n_memories));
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
        1e-12 * (global_range(values, communicator).magnitude() + std::abs(offset))) {
      medium->field(field).pencil->mass.multiply(values, gaps);
      system->project(field, gaps, u);
    }
    ++field;
  }
}

SpectralBounds MediumScheme::spectral_bounds(double t, std::span<const double> u) {
  SpectralBounds bounds = system->spectral_bounds(t, u);
  // As of a uniform medium with the same fastest rate.
  const double spacing = std::ranges::min(medium->problem.axes, {}, &Axis::spacing).spacing();
  bounds.coefficients.diffusivity =
      (bounds.decay - bounds.coefficients.reaction_rate) * spacing * spacing / 4;
  return bounds;
}

void MediumScheme::report(double t, std::span<const double> u, std::span<double> field,
                          std::span<double> amplitude) {
  const std::size_t size = medium->lattice->elements.owned.size();
  if (t == 0)
    std::ranges::copy(subgrid_frame(t, u, 1), field.begin());
  for (std::size_t f = 0; f < medium->fields.size(); ++f) {
    if (t != 0)
      element_averages[f].read(amplitudes.of(f, u), field.subspan(f * size, size));
    for (std::size_t i = 0; i < size; ++i)
      amplitude[f * size + i] = !medium->options.is_lattice && !is_modal
                                    ? amplitudes.of(f, u)[i] + medium->fields[f].loads.offset
                                    : field[f * size + i];
  }
}

std::vector<double> MediumScheme::subgrid_frame(double t, std::span<const double> u, int n_parts) {
  return averages_on_parts(t, u, n_parts);
}

std::vector<double> MediumScheme::averages_on_parts(double t, std::span<const double> u, int n_parts) const {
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
