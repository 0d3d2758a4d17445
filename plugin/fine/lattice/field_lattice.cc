#include "fine/lattice/field_lattice.h"

#include "compatibility/format.h"
#include "fine/lattice/cut_cells.h"
#include "formulas/calculus.h"
#include "grid/places.h"
#include "parallel/ranks.h"
#include "support/hash.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

/// Of a cell that conducts, however small a sliver of it is material.
constexpr double least_share = 1e-9;

std::string spelt(double value) {
  return std::isnan(value) ? "NaN" : fmt::format("{:g}", value);
}

/// A coefficient at the low and the high end of each owned cell along one axis, and of the next cells beyond.
class Ends {
public:
  Ends() = default;
  /// Without an axis, each cell has one value, which serves along all.
  Ends(const Lattice &lattice, std::optional<std::size_t> axis, const std::function<void(Block &)> &fill)
      : high_end(axis ? 1 : 0) {
    Box box = lattice.cells.box;
    for (std::size_t a = 0; a < lattice.dimension() && box.size() > 0; ++a)
      if (const Axis &along = lattice.cells.axes[a]; a == axis.value_or(a))
        box[a] =
            along.periodic ? box[a].widened(1) : overlap(box[a].widened(1), between(0, along.n_elements));
    values = std::make_shared<Block>(box, Phases{high_end + 1, 1, 1});
    Block scratch;
    fill_periodically(lattice.cells.axes, *values, scratch, fill);
  }

  double at(const GridPoint &cell, bool is_high) const {
    return values ? *values->at(cell, {is_high ? high_end : 0, 0, 0}) : 0;
  }

private:
  std::shared_ptr<Block> values;
  std::size_t high_end = 0;
};

class Assembler {
public:
  Assembler(const Lattice &lattice, const Problem &problem, std::size_t field, const MediumEquation &equation,
            bool is_upper_bound)
      : lattice(lattice), axes(lattice.cells.axes), problem(problem), field(field),
        name(problem.system.fields[field]), equation(equation) {
    on_all_ranks(problem.communicator, [&] {
      std::map<std::uint64_t, CutCells> cuts;
      for (std::size_t axis = 0; axis < axes.size(); ++axis) {
        const Formula &k = equation.diffusivity[axis];
        if (!is_uniform_in_cells(k.expression(), axes))
          diffusivity[axis] = halves_of_diffusivity(
              axis, cuts.try_emplace(k.key(), k.expression(), axes).first->second, is_upper_bound);
        else
          diffusivity[axis] = axis > 0 && k.key() == equation.diffusivity[axis - 1].key()
                                  ? diffusivity[axis - 1]
                                  : uniform_diffusivity(k);
        velocity[axis] = at_faces(equation.velocity[axis], axis);
        drift[axis] = at_faces(equation.drift[axis], axis);
      }
    });
  }

  /// What a hole cuts off from every neighbour is part of it.
  std::vector<double> material() const {
    if (!has_zero || !equation.diffuses())
      return std::vector(lattice.cells.size(), 1.);
    const bool is_cut = !is_uniform_in_cells(is_material().expression(), axes);
    std::vector<double> shares =
        is_cut ? lattice.cells.averages(is_material()) : std::vector(lattice.cells.size(), 1.);
    std::size_t place = 0;
    lattice.for_each_cell([&](const GridPoint &cell) {
      double sum = 0;
      for (std::size_t axis = 0; axis < axes.size(); ++axis)
        sum += diffusivity[axis].at(cell, false) + diffusivity[axis].at(cell, true);
      shares[place] = sum > 0 ? std::max(shares[place], least_share) : 0;
      ++place;
    });
    return shares;
  }

  /// Over the material in each cell.
  std::vector<double> integrals(const Formula &coefficient, std::span<const double> shares) const {
    const bool masks = has_zero && equation.diffuses() && !coefficient.number();
    std::vector<double> values =
        lattice.cells.averages(masks ? Formula("if", {is_material(), coefficient, 0}) : coefficient);
    std::optional<std::vector<double>> unmasked;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (masks && shares[i] == least_share && !unmasked)
        unmasked = lattice.cells.averages(coefficient);
      values[i] = shares[i] == 0             ? 0
                  : !masks                   ? values[i] * shares[i]
                  : shares[i] == least_share ? (*unmasked)[i] * least_share
                                             : values[i];
    }
    return values;
  }

  /// Adds what flows out through the wall to `diagonal`.
  WallFaces faces_of(const Wall &wall, std::span<const double> shares, std::vector<double> &diagonal) const {
    WallFaces faces{wall};
    faces.cells = lattice.beside(wall.axis, wall.is_high, faces.places);
    const auto on_wall = [&](const Formula &formula) {
      return faces.cells.averages(wall.on_it(formula, problem.axes));
    };
    const double outward = wall.is_high ? 1 : -1, sign = wall.kind == Wall::Kind::gradient ? outward : 1;
    const std::vector<double> carried = on_wall(equation.velocity[wall.axis]),
                              drifting = on_wall(equation.drift[wall.axis]);
    faces.scale = on_wall(wall.kind == Wall::Kind::flux       ? equation.weight
                          : wall.kind == Wall::Kind::gradient ? equation.diffusivity[wall.axis]
                                                              : 0);
    faces.slope = on_wall(slope_of(wall.datum, faces.is_linear));
    bool has_wrong_sign = false;
    for (std::size_t i = 0; i < faces.places.size(); ++i) {
      const auto place = static_cast<std::size_t>(faces.places[i]);
      const GridPoint cell = faces.cells.point_of(i);
      const double k = diffusivity[wall.axis].at(cell, wall.is_high);
      const double spacing = axes[wall.axis].width(cell[wall.axis]),
                   area = lattice.cells.volume_at(cell) / spacing;
      const double open = shares[place] > 0 ? outward * area : 0, outflow = open * (carried[i] + drifting[i]);
      const double g = std::max(2 * k * area / spacing, outflow);
      faces.conductance.push_back(g);
      faces.scale[i] = k == 0 ? 0 : area * sign * faces.scale[i];
      if (!(sign * faces.slope[i] <= 0) || std::isinf(faces.slope[i])) {
        faces.slope[i] = 0;
        has_wrong_sign = true;
      }
      const double loss = -faces.scale[i] * faces.slope[i];
      const bool holds_value = wall.kind == Wall::Kind::value;
      faces.gain.push_back(holds_value ? g - outflow
                           : g > 0     ? (g - outflow) * faces.scale[i] / (g + loss)
                                       : 0);
      const double out = holds_value ? g : g > 0 ? g * (loss + outflow) / (g + loss) : outflow;
      faces.value_for_cell.push_back(g > outflow && g > 0 ? (g - out) / (g - outflow) : 1);
      faces.value_for_load.push_back(g > outflow && g > 0 ? 1 / (g - outflow) : 0);
      diagonal[place] += faces.drain.emplace_back(out - open * drifting[i]);
    }
    faces.is_linear = max_over_ranks(has_wrong_sign ? 1 : 0, problem.communicator) == 0 && faces.is_linear;
    return faces;
  }

  /// `hash` becomes that of the whole stencil, which names what is stored.
  SparseRows stiffness(std::span<const double> diagonal, bool keeps_stencil, double &cell_peclet,
                       std::uint64_t &hash) const {
    SparseRows rows, row;
    rows.reserve(diagonal.size(), (2 * axes.size() + 1) * diagonal.size());
    lattice.for_each_cell([&](const GridPoint &cell) {
      const int id = lattice.id_of(cell);
      double sum = diagonal[rows.size()];
      std::array<std::pair<int, double>, 2 * max_dimension> links{};
      for (std::size_t axis = 0; axis < axes.size(); ++axis)
        for (const bool is_high : {false, true}) {
          GridPoint next = cell;
          next[axis] += is_high ? 1 : -1;
          auto &link = links[is_high ? axes.size() + axis : axes.size() - 1 - axis] = {id, 0};
          if (axes[axis].periodic || (0 <= next[axis] && next[axis] < axes[axis].n_elements)) {
            const auto [own, other] = across_face(cell, next, axis, cell_peclet);
            sum += own;
            link = {lattice.id_of(next), other};
          }
        }
      row.clear();
      for (std::size_t k = 0; k < 2 * axes.size(); ++k) {
        if (k == axes.size())
          row.add(id, sum);
        row.add(links[k].first, links[k].second);
      }
      row.end_row(id);
      hash += row.hash();
      // A flow may leave a link empty one way only.
      for (std::size_t k = 0; k < row.values.size(); ++k)
        if (row.values[k] != 0 || keeps_stencil || flows)
          rows.add(row.columns[k], row.values[k]);
      rows.end_row(id);
    });
    return rows;
  }

private:
  Formula is_material() const {
    return {">", {equation.diffusivity[0] + equation.diffusivity[1] + equation.diffusivity[2], 0}};
  }

  /// The factors of the two cells' values in what flows from the first to the second.
  std::array<double, 2> across_face(const GridPoint &cell, const GridPoint &next, std::size_t axis,
                                    double &cell_peclet) const {
    const bool is_high = next[axis] > cell[axis];
    if (!flows && diffusivity[axis].at(cell, is_high) == 0)
      return {0., -0.};
    const double width = axes[axis].width(cell[axis]), beyond = axes[axis].width(next[axis]);
    // Both cells must find the same area, bit for bit.
    double area = 1;
    for (std::size_t across = 0; across < axes.size(); ++across)
      area *= across == axis ? 1 : axes[across].width(cell[across]);
    const double g =
        2 * area /
        (width / diffusivity[axis].at(cell, is_high) + beyond / diffusivity[axis].at(next, !is_high));
    const auto outflow = [&](const Ends &speed) {
      return (is_high ? area : -area) * (speed.at(cell, is_high) + speed.at(next, !is_high)) / 2;
    };
    if (!flows)
      return {g, -g};
    if (g == 0 && !equation.diffusivity[axis].is_zero())
      return {0, 0};
    const double drifting = outflow(drift[axis]), flow = outflow(velocity[axis]) + drifting;
    cell_peclet = std::max(cell_peclet, g > 0 ? std::abs(flow) / g : 0);
    // The face's value lies between those of the centres, in proportion to their distances.
    const double own = flow * (beyond / (width + beyond)), other = flow * (width / (width + beyond));
    const double mixing = std::max({g, other, -own});
    return {mixing + own - drifting, other - mixing};
  }

  Ends uniform_diffusivity(const Formula &formula) {
    return {lattice, std::nullopt, [&](Block &values) {
              sample_cells(formula.expression(), axes, 0, values, {});
              for_each_point(values.elements(), [&](const GridPoint &cell) {
                double &value = *values.at(cell) += 0.;
                has_zero = has_zero || value == 0;
                if (!(value >= 0) || std::isinf(value))
                  require_diffusivity(formula, value,
                                      place_of(cell, {axes, Form::finite_volume, MPI_COMM_SELF, Box()}),
                                      axes.size(), name);
              });
            }};
  }

  Ends halves_of_diffusivity(std::size_t axis, CutCells &cuts, bool is_upper_bound) {
    const Formula &formula = equation.diffusivity[axis];
    const Tracer::Check check = [this, &formula](double value, const Position &place) {
      has_zero = has_zero || value == 0;
      require_diffusivity(formula, value, place, axes.size(), name);
    };
    const auto check_samples = [&](const GridPoint &cell, std::span<const double> values,
                                   const Phases &counts) {
      for (std::size_t sample = 0; sample < values.size(); ++sample) {
        if (values[sample] > 0 && std::isfinite(values[sample]))
          continue;
        Position place{};
        for (std::size_t a = 0, rest = sample; a < axes.size(); rest /= counts[a++])
          place[a] = axes[a].at(static_cast<double>(cell[a]) + (static_cast<double>(rest % counts[a]) + 0.5) /
                                                                   static_cast<double>(counts[a]));
        check(values[sample], place);
      }
    };
    return {lattice, axis, [&](Block &halves) {
              // A link between two cut cells depends on both.
              Box near = halves.elements();
              near[axis] = overlap(near[axis].widened(1), between(0, axes[axis].n_elements));
              Block centres(near);
              std::ranges::fill(halves.values(), -1.);
              const auto set = [&](const GridPoint &cell, double low, double high) {
                *halves.at(cell) = low;
                *halves.at(cell, {1, 0, 0}) = high;
              };
              std::vector<Box> traced;
              sample_cells(formula.expression(), axes, 0, centres,
                           {[&](const Box &cells, const CellSamples &samples) {
                              check_samples(cells.first(), samples.values, samples.counts);
                              const bool is_upper = is_upper_bound && samples.is_crowded;
                              const double low = samples.conduction(axis, false, is_upper),
                                           high = samples.conduction(axis, true, is_upper);
                              for_each_point(overlap(cells, halves.elements()),
                                             [&](const GridPoint &cell) { set(cell, low, high); });
                            },
                            [&](const Box &cells, const std::shared_ptr<const Tracer> &tracer) {
                              cuts.add(cells.first(), tracer);
                              traced.push_back(overlap(cells, halves.elements()));
                            },
                            check});
              for (const Box &cells : traced)
                for_each_point(cells, [&](const GridPoint &cell) {
                  set(cell, cuts.half(cell, axis, false), cuts.half(cell, axis, true));
                });
              for_each_point(halves.elements(), [&](const GridPoint &cell) {
                if (*halves.at(cell) >= 0)
                  return;
                check_samples(cell, {centres.at(cell), 1}, {1, 1, 1});
                set(cell, *centres.at(cell) + 0., *centres.at(cell) + 0.);
              });
            }};
  }

  /// Just inside each face, so that a raster gives the cell's own value.
  Ends at_faces(const Formula &speed, std::size_t axis) const {
    if (speed.is_zero())
      return {};
    return {lattice, axis, [&](Block &ends) {
              SamplePoints points = gauss_points(axes, {1, 1, 1});
              Block values(ends.elements());
              for (const std::size_t end : {0U, 1U}) {
                points.fractions[axis] = {end == 0 ? 1e-6 : 1 - 1e-6};
                formula_profile(speed.expression())->sample(points, 0, values);
                for_each_point(values.elements(), [&](const GridPoint &cell) {
                  *ends.at(cell, {end, 0, 0}) = *values.at(cell);
                });
              }
            }};
  }

  /// The datum's derivative by its own field. One that is not linear is taken at the start, and near the
  /// fields' typical sizes, which are rounded so that similar runs share a closure.
  Formula slope_of(const Formula &datum, bool &is_linear) const {
    Formula slope = partial(datum, Symbol::field(field));
    is_linear = datum.is_given() || (datum.field_symbols() == std::vector{Symbol::field(field)} &&
                                     degree(datum) == 1 && !slope.depends_on_time());
    if (is_linear)
      return slope;
    const std::vector<Interval> ranges = problem.typical_ranges();
    return substituted(slope, [&](const Symbol &symbol) -> Formula {
      if (symbol.kind != Symbol::Kind::field)
        return symbol.index == time_coordinate ? Formula(0) : symbol;
      const Interval range = ranges[symbol.index];
      return std::copysign(std::exp2(std::round(4 * std::log2(range.magnitude())) / 4), range.middle());
    });
  }

  const Lattice &lattice;
  const std::vector<Axis> &axes;
  const Problem &problem;
  std::size_t field;
  const std::string &name;
  const MediumEquation &equation;
  std::array<Ends, max_dimension> diffusivity, velocity, drift;
  bool has_zero = false, flows = equation.flows();
};

} // namespace

// Two cells round a periodic axis share one entry for both their links.
std::optional<Link> link_of(const Lattice &lattice, const Pencil &pencil, std::size_t row, GridPoint cell,
                            std::size_t axis, bool is_high) {
  const Axis &along = lattice.cells.axes[axis];
  cell[axis] += is_high ? 1 : -1;
  if (along.periodic ? along.n_elements == 1 : cell[axis] < 0 || cell[axis] == along.n_elements)
    return std::nullopt;
  const std::span<const int> columns = pencil.stiffness_rows.columns_of(row);
  const auto found = std::ranges::find(columns, lattice.id_of(cell));
  if (found == columns.end())
    return std::nullopt;
  const auto entry = static_cast<std::size_t>(&*found - pencil.stiffness_rows.columns.data());
  return Link{*found, static_cast<std::size_t>(pencil.stiffness.places()[entry]),
              -pencil.stiffness_rows.values[entry] / (along.periodic && along.n_elements == 2 ? 2 : 1)};
}

void require_diffusivity(const Formula &diffusivity, double value, const Position &place,
                         std::size_t dimension, const std::string &field) {
  if (!(value >= 0) || std::isinf(value))
    throw InputError(fmt::format("the diffusivity of {} is {} at {}; it must be positive, or 0 in a hole",
                                 field, spelt(value), describe_place_in(diffusivity, place, dimension)));
}

void require_each(std::span<const double> values, const CellList &cells, MPI_Comm communicator,
                  const std::function<bool(std::size_t, double)> &is_sound, const std::string &subject,
                  const Formula &formula, const std::string &rule) {
  on_all_ranks(communicator, [&] {
    for (std::size_t i = 0; i < values.size(); ++i)
      if (!std::isfinite(values[i]) || (is_sound && !is_sound(i, values[i])))
        throw InputError(fmt::format(
            "{} is {} at {}{}", subject, std::isfinite(values[i]) ? spelt(values[i]) : "not finite",
            describe_place_in(formula, cells.centre_of(i), cells.axes.size()), rule));
  });
}

FieldLattice::FieldLattice(const Lattice &lattice, const Problem &problem, std::size_t field,
                           const MediumEquation &equation, const Formula &decay, bool is_upper_bound,
                           bool keeps_stencil) {
  MPI_Comm communicator = problem.communicator;
  const std::string &name = problem.system.fields[field];
  std::optional<const Assembler> assembler(std::in_place, lattice, problem, field, equation, is_upper_bound);
  material = assembler->material();
  if (max_over_ranks(material.empty() ? 0 : std::ranges::max(material), communicator) == 0)
    throw InputError(
        fmt::format("the diffusivity of {} is 0 everywhere, so the whole medium is a hole", name));

  const std::vector<double> capacities = assembler->integrals(equation.capacity, material);
  require_each(
      capacities, lattice.cells, communicator,
      [&](std::size_t i, double capacity) { return capacity > 0 || material[i] == 0; },
      (equation.weight.number() ? "the capacity of " : "1 over the factor of the diffusion of ") + name,
      equation.capacity, "; it must be positive");
  std::vector<double> diagonal = assembler->integrals(decay, material);
  for (std::size_t row = 0; row < diagonal.size(); ++row)
    diagonal[row] *= -lattice.cells.volume_of(row);
  for (const Wall &wall : problem.walls)
    if (wall.field == field)
      walls.push_back(assembler->faces_of(wall, material, diagonal));

  std::uint64_t hash = 0;
  SparseRows mass, stiffness = assembler->stiffness(diagonal, keeps_stencil, cell_peclet, hash);
  assembler.reset();
  mass.reserve(diagonal.size(), diagonal.size());
  cell_peclet = max_over_ranks(cell_peclet, communicator);
  for (std::size_t row = 0; row < stiffness.size(); ++row) {
    mass.add(stiffness.ids[row], lattice.cells.volume_of(row) * capacities[row]);
    mass.end_row(stiffness.ids[row]);
    diagonal[row] = stiffness.diagonal(row);
  }
  require_each(diagonal, lattice.cells, communicator, {}, "a velocity or a reaction rate of " + name);
  const std::uint64_t key = Pencil::key_of(mass.hash(), hash, communicator);
  // The same rows may be spread in another way.
  pencil =
      shared_by_key<Pencil>(mixed(mixed(key, lattice.per_element), keeps_stencil ? 1 : 0), communicator, [&] {
        return std::make_shared<const Pencil>(std::move(mass), std::move(stiffness), !equation.flows(),
                                              communicator, key);
      });
}

} // namespace holistic
