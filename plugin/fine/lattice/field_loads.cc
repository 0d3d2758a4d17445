#include "fine/lattice/field_loads.h"

#include "compatibility/format.h"
#include "fine/lattice/cell_formulas.h"
#include "grid/ranges.h"
#include "parallel/ranks.h"
#include "support/infinity.h"

#include <numeric>

namespace holistic {

namespace {

using Load = FieldLoads::Load;

/// A few orthogonal loads that span the given ones to a thousandth, with the largest first.
std::vector<std::vector<double>> leading_modes(std::vector<std::vector<double>> loads,
                                               MPI_Comm communicator) {
  constexpr std::size_t most_modes = 16;
  const auto dot = [&](const std::vector<double> &a, const std::vector<double> &b) {
    return sum_over_ranks(as_vector(std::span(a)).dot(as_vector(std::span(b))), communicator);
  };
  std::vector<std::vector<double>> modes;
  for (double largest = 0; modes.size() < most_modes;) {
    // A near tie, as between the places of a moving spot, goes to the first on any ranks.
    double most = 0;
    const std::vector<double> *chosen = nullptr;
    for (const std::vector<double> &load : loads)
      if (const double square = dot(load, load); square > 1.001 * most && std::isfinite(square)) {
        most = square;
        chosen = &load;
      }
    if (!chosen || most < 1e-6 * (largest = std::max(largest, most)))
      break;
    const std::vector<double> &mode = modes.emplace_back(*chosen);
    for (std::vector<double> &load : loads)
      as_vector(std::span(load)) -= dot(load, mode) / most * as_vector(std::span(mode));
  }
  return modes;
}

/// Where some data act: the owned cells, or those beside a wall, each with the load for a unit of the data.
struct Target {
  const CellList &cells;
  /// Among the owned cells. It is empty if they are all.
  std::span<const int> places;
  std::vector<double> gain;
  std::string subject;
  bool is_wall = false;
};

class LoadSorter {
public:
  LoadSorter(const Lattice &lattice, const Problem &problem, FieldLoads &model, bool has_holes,
             bool is_raster)
      : lattice(lattice), problem(problem), model(model), has_holes(has_holes), is_raster(is_raster),
        steady(lattice.cells.size()), sizes(steady.size()) {}

  /// Returns the products that do not separate. With `only_samples` it adds nothing to the field's rate.
  Data add(Data source, const Target &target, bool only_samples = false) {
    source.separate_fully();
    Data rest{.noises = source.noises};
    for (const Data::Product &product : source.products) {
      const double rate =
          pace_of(Data{.products = {product}}.variations(problem.axes), problem.end_time).rate;
      if (!product.profile->is_steady()) {
        rest.products.push_back(product);
        sample(*product.profile, target, rate);
        continue;
      }
      SparseVector values = checked_load(product, target);
      if (target.is_wall) {
        FieldLoads::FaceLoads &part = model.on_walls.back().emplace_back(
            FieldLoads::FaceLoads{std::vector(target.places.size(), 0.), product.signal});
        values.for_each([&](std::size_t place, double value) {
          part.values[static_cast<std::size_t>(
              std::ranges::lower_bound(target.places, static_cast<int>(place)) - target.places.begin())] =
              value;
        });
      }
      if (only_samples)
        model.samples.push_back({std::move(values), {}, rate});
      else if (!product.signal)
        add_steady(1, values);
      else
        add_varying({std::move(values), product.signal, rate}, target.is_wall);
    }
    return rest;
  }

  static SparseVector load_of(std::span<const double> data, const Target &target) {
    SparseVector load;
    for (std::size_t i = 0; i < data.size(); ++i)
      if (target.gain[i] != 0)
        load.append(target.places.empty() ? i : static_cast<std::size_t>(target.places[i]),
                    target.gain[i] * data[i]);
    return load;
  }

  void add_steady(double scale, const SparseVector &load) {
    load.for_each([&](std::size_t i, double value) {
      steady[i] += scale * value;
      sizes[i] += std::abs(scale * value);
    });
  }

  void add_sample_unless_known(SparseVector load) {
    if (!shapes.contains(Sketch(load, *model.pencil).shape))
      model.samples.push_back({std::move(load)});
  }

  /// What the offset loses through walls and to decay. Where that cancels, rounding must not pass for a load.
  void finish(const SparseRows &stiffness) {
    for (std::size_t i = 0; i < steady.size(); ++i)
      steady[i] -= model.offset * stiffness.sum_of(i);
    for (const std::size_t which : on_walls)
      take_steady_share(model.loads[which]);
    for (std::size_t i = 0; i < steady.size(); ++i) {
      if (std::abs(steady[i]) < 1e-13 * sizes[i] + 1e-14 * std::abs(model.offset * stiffness.diagonal(i)))
        steady[i] = 0;
    }
    if (!is_zero(steady))
      model.loads.insert(model.loads.begin(), {SparseVector(steady)});
  }

private:
  bool is_zero(std::span<const double> values) const {
    return max_over_ranks(std::ranges::all_of(values, [](double value) { return value == 0; }) ? 0 : 1,
                          problem.communicator) == 0;
  }

  SparseVector checked_load(const Data::Product &product, const Target &target) {
    if (const Box support = support_of(*product.profile, target.cells.axes);
        !target.is_wall && 2 * static_cast<double>(support.size()) < lattice.n_cells()) {
      std::vector<int> places;
      const CellList cells = lattice.inside(support, places);
      Target part{cells, places, {}, target.subject};
      for (const int place : places)
        part.gain.push_back(target.gain[static_cast<std::size_t>(place)]);
      return averaged_load(product, part);
    }
    return averaged_load(product, target);
  }

  SparseVector averaged_load(const Data::Product &product, const Target &target) {
    std::vector<double> data = target.cells.averages(*product.profile, 0, is_raster);
    const bool has_data = has_holes && !is_zero(data);
    for (std::size_t i = 0; i < data.size(); ++i)
      data[i] = target.gain[i] != 0 ? product.scale * data[i] : 0;
    require_each(data, target.cells, problem.communicator, {}, target.subject);
    if (has_data && product.scale != 0 && is_zero(data))
      model.warnings.push_back(target.subject + " acts only in holes, and so has no effect");
    return load_of(data, target);
  }

  /// Loads of one shape become one, however their history was written.
  void add_varying(Load load, bool is_on_wall) {
    if (is_zero(load.values.values))
      return;
    const Sketch sketch(load.values, *model.pencil);
    const auto [known, is_new] = shapes.try_emplace(sketch.shape, model.loads.size(), sketch.scale);
    if (const double ratio = sketch.scale / known->second.second; !is_new) {
      Load &first = model.loads[known->second.first];
      const bool is_alike =
          std::ranges::equal(first.values.values, load.values.values, [ratio](double a, double b) {
            return std::abs(ratio * a - b) <= 1e-9 * std::abs(b);
          });
      if (max_over_ranks(is_alike ? 0 : 1, problem.communicator) == 0) {
        first.signal = [a = std::move(first.signal), b = std::move(load.signal), ratio](double t) {
          return a(t) + ratio * b(t);
        };
        first.rate = std::max(first.rate, load.rate);
        return;
      }
    }
    if (is_on_wall)
      on_walls.push_back(model.loads.size());
    model.loads.push_back(std::move(load));
  }

  /// A wall's signal takes over the steady load of its shape, which mostly cancels the offset in it.
  void take_steady_share(Load &load) {
    const auto own = as_vector(std::span(load.values.values));
    const double unit =
        max_over_ranks(own.size() > 0 ? own.lpNorm<Eigen::Infinity>() : 0, problem.communicator);
    std::array sums{load.values.dot(steady) / unit, (own / unit).squaredNorm()};
    sum_over_ranks(sums, problem.communicator);
    if (const double share = sums[0] / sums[1] / unit; std::isnormal(share)) {
      add_steady(-share, load.values);
      load.signal = [signal = std::move(load.signal), share](double t) { return signal(t) + share; };
    }
  }

  void sample(const Profile &profile, const Target &target, double rate) {
    constexpr int n_times = 24;
    std::vector<std::vector<double>> snapshots;
    snapshots.reserve(n_times);
    for (int i = 1; i <= n_times; ++i)
      snapshots.push_back(
          load_of(target.cells.averages(profile, problem.end_time * std::fmod(0.618034 * i, 1.)), target)
              .dense(steady.size()));
    for (const std::vector<double> &mode : leading_modes(std::move(snapshots), problem.communicator))
      model.samples.push_back({SparseVector(mode), {}, rate});
  }

  const Lattice &lattice;
  const Problem &problem;
  FieldLoads &model;
  bool has_holes, is_raster;
  std::vector<double> steady, sizes;
  /// The place and the scale of the load with each shape, and the places of those on walls.
  std::map<std::uint64_t, std::pair<std::size_t, double>> shapes;
  std::vector<std::size_t> on_walls;
};

/// Of products that came from a formula.
Formula formula_of(const Data &source) {
  Formula sum;
  for (const Data::Product &product : source.products)
    sum = sum + product.scale * Formula(*product.profile->expression());
  return sum;
}

/// The longest few, in which an inflow that depends on the fields is likely to vary.
std::vector<std::vector<double>> waves_along(const WallFaces &faces) {
  const std::vector<Axis> &axes = faces.cells.axes;
  Phases counts{1, 1, 1};
  std::fill_n(counts.begin(), axes.size(), axes.size() == 2 ? 7 : 3);
  counts[faces.wall.axis] = 1;
  std::vector<std::vector<double>> waves;
  for_each_phase(counts, [&](const Phases &mode) {
    Formula wave = 1;
    for (std::size_t a = 0; a < axes.size(); ++a) {
      // On a periodic axis, the odd modes are sines.
      const bool is_sine = axes[a].periodic && mode[a] % 2 == 1;
      const double k =
          std::numbers::pi * static_cast<double>(mode[a] + (is_sine ? 1 : 0)) / (axes[a].high - axes[a].low);
      wave = wave * Formula(is_sine ? "sin" : "cos", {k * (Symbol::coordinate(a) - Formula(axes[a].low))});
    }
    waves.push_back(faces.cells.averages(wave));
  });
  return waves;
}

/// The reaction of the initial fields, or 0 where that is not finite.
std::vector<double> first_reaction(const Lattice &lattice, const Problem &problem, const Formula &reaction) {
  Fields fields(problem.n_fields(), {0, lattice.cells.size()});
  for (const Symbol &symbol : reaction.field_symbols())
    std::ranges::copy(lattice.cells.averages(problem.initial[symbol.index], 0), fields[symbol.index]);
  CellFormulas formulas({reaction}, lattice.cells);
  formulas.evaluate(0, fields, fields);
  std::vector<double> values(lattice.cells.size());
  std::ranges::transform(formulas.result(0), values.begin(),
                         [](double value) { return std::isfinite(value) ? value : 0; });
  return values;
}

} // namespace

FieldLoads::FieldLoads(const Lattice &lattice, const Problem &problem, std::size_t field,
                       const MediumEquation &equation, const FieldLattice &matrices, bool is_raster,
                       std::vector<double> start)
    : FieldModel{matrices.pencil, std::move(start)} {
  const std::string &name = problem.system.fields[field];
  Interval range{infinity, -infinity};
  for (std::size_t i = 0; i < initial.size(); ++i)
    if (matrices.material[i] > 0)
      range = hull(range, Interval::point(initial[i]));
    else if (!std::isfinite(initial[i]))
      initial[i] = 0;
  require_each(initial, lattice.cells, problem.communicator, {}, "the initial field " + name);
  offset = std::clamp(0., -max_over_ranks(-range.low, problem.communicator),
                      max_over_ranks(range.high, problem.communicator));
  for (double &value : initial)
    value = std::abs(value - offset) < 1e-13 * std::abs(offset) ? offset : value;

  LoadSorter sorter(lattice, problem, *this, global_range(matrices.material, problem.communicator).low == 0,
                    is_raster);
  const auto inside = [&](const Formula &factor, const std::string &subject) {
    Target target{lattice.cells, {}, lattice.cells.averages(factor), subject};
    for (std::size_t i = 0; i < initial.size(); ++i)
      target.gain[i] =
          matrices.material[i] > 0 ? target.gain[i] * matrices.material[i] * lattice.cells.volume_of(i) : 0;
    return target;
  };
  if (!equation.source.is_zero())
    source = formula_of(
        sorter.add(formula_data(equation.source.expression()), inside(1, "the source of " + name)));
  const Formula &factor = problem.system.forcing_factor;
  const bool is_fixed = factor.is_given() && !factor.depends_on_time();
  if (!problem.forcing[field].empty() && !factor.is_zero()) {
    forcing =
        sorter.add(problem.forcing[field],
                   inside(equation.weight * (is_fixed ? factor : 1), "the forcing of " + name), !is_fixed);
    forcing = is_fixed ? forcing : problem.forcing[field];
  }

  for (const WallFaces &faces : matrices.walls) {
    const Target target{faces.cells, faces.places, faces.gain, "the datum " + faces.wall.key, true};
    Formula datum = faces.wall.on_it(faces.wall.datum, problem.axes);
    on_walls.emplace_back();
    sorter.add(faces.wall.shift, target);
    if (faces.is_linear) {
      datum = substituted(datum, Symbol::field(field), 0);
      wall_data.push_back(datum.is_zero() ? datum
                                          : formula_of(sorter.add(formula_data(datum.expression()), target)));
    } else {
      // The rest is then measured from the offset, where it is small.
      wall_data.push_back(datum);
      sorter.add_steady(-offset, LoadSorter::load_of(faces.slope, target));
      for (const std::vector<double> &wave : waves_along(faces))
        samples.push_back({LoadSorter::load_of(wave, target)});
    }
  }
  if (!equation.reaction.is_zero())
    samples.push_back(
        {LoadSorter::load_of(first_reaction(lattice, problem, equation.reaction), inside(1, ""))});
  sorter.finish(matrices.pencil->stiffness_rows);

  // With constants, a space's flows balance its storage. With the response to a held wall, that wall's own
  // flow has the square of the space's error.
  needs_constants = problem.measures_flow(field);
  for (const WallFaces &faces : matrices.walls)
    if (faces.wall.kind == Wall::Kind::value &&
        std::ranges::any_of(problem.measures, [&](const Measure &measure) {
          return measure.is_flow() && measure.field == field &&
                 std::ranges::count(measure.walls, faces.wall.name) > 0;
        }))
      sorter.add_sample_unless_known(LoadSorter::load_of(std::vector(faces.places.size(), 1.),
                                                         {faces.cells, faces.places, faces.drain, ""}));
}

} // namespace holistic
