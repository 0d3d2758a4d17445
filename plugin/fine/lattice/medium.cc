#include "fine/lattice/medium.h"

#include "data/features/survey.h"
#include "fine/lattice/box_multigrid.h"
#include "fine/lattice/point_terms.h"
#include "grid/places.h"
#include "support/activity.h"

namespace holistic {

namespace {

/// The part of a field's growth that goes into K, where the closure feels it and steps are stable for it.
/// What another field may gain stays with the reactions, so that the two balance exactly.
Formula decay_of(const std::vector<MediumEquation> &equations, std::size_t field,
                 const std::vector<Axis> &axes) {
  const Formula &growth = equations[field].growth;
  for (std::size_t other = 0; other < equations.size(); ++other)
    if (other != field && equations[other].reaction.symbols().contains(Symbol::field(field)))
      return 0;
  const Expression expression = growth.expression();
  const Interval rates = Survey(expression, axes, 0)(elements_of(axes)).value;
  return rates.high <= 0 ? growth : rates.low >= 0 ? Formula(0) : Formula("min", {growth, 0});
}

} // namespace

Medium::Medium(Problem given, MediumOptions given_options, bool is_upper_bound)
    : problem(std::move(given)), options(std::move(given_options)),
      resolution(resolution_of(problem, options)),
      lattice(std::make_shared<Lattice>(options.graded.value_or(problem.axes), resolution.refinement,
                                        problem.communicator)) {
  cells = lattice;
  dimension = problem.axes.size();
  times = {0, problem.end_time};
  least_rate = std::max(32 / problem.end_time, 4 / problem.frame_interval);
  const Activity activity("Laying out the lattice");
  const std::vector<MediumEquation> equations = medium_equations(problem.system);
  for (std::size_t field = 0; field < equations.size(); ++field) {
    MediumEquation equation = equations[field];
    const Formula decay = decay_of(equations, field, problem.axes);
    FieldLattice matrices(*lattice, problem, field, equation, decay, is_upper_bound, options.has_patches());
    equation.reaction = equation.reaction + (equation.growth - decay) * Symbol::field(field);
    equation.growth = decay;
    FieldLoads loads(*lattice, problem, field, equation, matrices, resolution.is_given,
                     lattice->cells.averages(problem.initial[field], 0));
    fields.push_back({std::move(equation), std::move(matrices), std::move(loads)});
  }
}

void Medium::start_from(std::size_t field, std::span<const double> unknowns) {
  auto &[equation, matrices, loads] = fields[field];
  std::vector<double> start = loads.initial;
  for (std::size_t i = 0; i < start.size(); ++i)
    start[i] = matrices.material[i] > 0 ? unknowns[i] + loads.offset : start[i];
  loads = FieldLoads(*lattice, problem, field, equation, matrices, resolution.is_given, std::move(start));
}

std::vector<std::unique_ptr<PointTerms>> Medium::terms_on(const Amplitudes &amplitudes, bool is_exact) const {
  std::vector<std::unique_ptr<PointTerms>> terms;
  terms.push_back(reactions_of(*this, amplitudes,
                               is_exact ? resolution.refinement
                                        : reaction_parts(problem, options, resolution.refinement)));
  for (const Wall &wall : problem.walls)
    if (wall.field == 0)
      terms.push_back(wall_terms(*this, amplitudes, wall.name));
  std::erase(terms, nullptr);
  return terms;
}

bool Medium::is_linear() const {
  return std::ranges::all_of(fields, [](const Field &one) {
    return one.equation.reaction.is_zero() && one.loads.source.is_zero() && one.loads.forcing.empty() &&
           std::ranges::all_of(one.loads.wall_data, &Formula::is_zero);
  });
}

std::vector<double> Medium::weighted(std::size_t which, std::span<const double> values) const {
  std::vector<double> product(values.size());
  std::ranges::transform(values, fields[which].matrices.material, product.begin(), std::multiplies{});
  return product;
}

// `direct` is for the steps of a run, and does not force a factorisation that serves so few solves.
bool Medium::factors_for(std::size_t n_solves) const {
  return options.solver != MediumOptions::Solver::multigrid &&
         factors_for_few_solves(cut_through(lattice->cells.axes, 1), lattice->n_cells(), n_solves,
                                problem.communicator);
}

// A factorisation makes up for its set-up within some dozens of solves.
std::unique_ptr<Inverse> Medium::inverse(std::size_t which, std::size_t n_solves, double tolerance) const {
  constexpr std::size_t most_solves = 40;
  const Pencil &pencil = *field(which).pencil;
  if (options.solver == MediumOptions::Solver::automatic && n_solves <= most_solves &&
      suits_box_multigrid(*lattice, pencil))
    return box_multigrid(*lattice, pencil, tolerance);
  return FineModel::inverse(which, n_solves, tolerance);
}

std::string Medium::describe_cell(int cell) const {
  return describe_place(place_of(lattice->point_of(cell), lattice->elements), dimension);
}

double cut_through(const std::vector<Axis> &axes, int reach) {
  const auto longest = static_cast<double>(std::ranges::max(axes, {}, &Axis::n_elements).n_elements);
  return static_cast<double>(elements_of(axes).size()) / longest * std::min<double>(reach, longest);
}

PartAverages::PartAverages(const Medium &medium, std::size_t field, const Space &space,
                           const Phases &counts) {
  const auto &[equation, matrices, loads] = medium.fields[field];
  SparseRows weights = medium.lattice->overlaps(counts);
  for (std::size_t part = 0; part < weights.size(); ++part) {
    double material = 0, mass = 0, initial = 0, whole = 0;
    for (std::size_t k = weights.starts[part]; k < weights.starts[part + 1]; ++k) {
      const auto cell = static_cast<std::size_t>(weights.columns[k]);
      whole += weights.values[k];
      initial += weights.values[k] * loads.initial[cell];
      mass += weights.values[k] * matrices.pencil->mass_rows.values[cell];
      material += weights.values[k] *= matrices.material[cell];
    }
    for (std::size_t k = weights.starts[part]; material > 0 && k < weights.starts[part + 1]; ++k)
      weights.values[k] /= material;
    volumes.push_back(material * medium.lattice->cells.volume_of(
                                     static_cast<std::size_t>(weights.columns[weights.starts[part]])));
    capacities.push_back(material > 0 ? mass / volumes.back() : 1);
    base.push_back(material > 0 ? loads.offset : initial / whole);
  }
  sampler = space.sampler(std::move(weights));
}

void PartAverages::read(std::span<const double> amplitudes, std::span<double> averages) const {
  sampler->read(amplitudes, averages);
  std::ranges::transform(base, averages, averages.begin(), std::plus{});
}

// A reaction may be undefined in a hole.
void PartAverages::add_load(std::span<double> source, std::span<double> load) const {
  std::ranges::transform(volumes, source, source.begin(),
                         [](double volume, double value) { return volume > 0 ? volume * value : 0; });
  sampler->add_load(source, load);
}

std::vector<double> lattice_averages(const Medium &medium, std::size_t field, std::span<const double> values,
                                     const Phases &counts) {
  const auto &[equation, matrices, loads] = medium.fields[field];
  const SparseRows shares = medium.lattice->overlaps_in_element(counts);
  std::vector<double> averages;
  averages.reserve(shares.size() * medium.lattice->owned().size());
  for (std::size_t first = 0; first < values.size(); first += medium.lattice->per_element)
    for (std::size_t part = 0; part < shares.size(); ++part) {
      double material = 0, sum = 0, initial = 0, whole = 0;
      for (std::size_t k = shares.starts[part]; k < shares.starts[part + 1]; ++k) {
        const std::size_t cell = first + static_cast<std::size_t>(shares.columns[k]);
        whole += shares.values[k];
        initial += shares.values[k] * loads.initial[cell];
        material += shares.values[k] * matrices.material[cell];
        sum += shares.values[k] * matrices.material[cell] * values[cell];
      }
      averages.push_back(material > 0 ? loads.offset + sum / material : initial / whole);
    }
  return averages;
}

} // namespace holistic
