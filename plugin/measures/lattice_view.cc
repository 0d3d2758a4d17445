#include "measures/lattice_view.h"

#include "fine/lattice/point_terms.h"
#include "grid/places.h"
#include "measures/point_weights.h"
#include "parallel/ranks.h"
#include "support/dense.h"
#include "support/hash.h"

#include <fmt/format.h>

namespace holistic {

namespace {

/// The weights of a field's cells, and for each of its walls those of the loads on the faces, or none.
struct LinearForm {
  explicit LinearForm(const Medium::Field &field) : walls(field.matrices.walls), loads(walls.size()) {}

  void add_on_face(std::size_t wall, std::size_t face, double of_cell, double of_load) {
    cells.emplace_back(walls[wall].places[face], of_cell);
    loads[wall].resize(walls[wall].places.size());
    loads[wall][face] += of_load;
  }

  /// Of the wall's value less the cell's.
  void add_step_to(std::size_t wall, std::size_t face, double weight) {
    add_on_face(wall, face, weight * (walls[wall].value_for_cell[face] - 1),
                weight * walls[wall].value_for_load[face]);
  }

  const std::vector<WallFaces> &walls;
  std::vector<std::pair<int, double>> cells;
  std::vector<std::vector<double>> loads;
};

/// A field's slope in each cell: the mean of the fluxes through its two faces, over its diffusivity.
struct Slopes {
  SparseMatrix inner;
  /// For each wall and face, the weight of the wall's value less the cell's.
  std::vector<std::vector<double>> at_walls;
};

Slopes slopes_of(const Medium &medium, std::size_t field, std::size_t axis) {
  const Lattice &lattice = *medium.lattice;
  MediumEquation still = medium.fields[field].equation;
  const bool is_plain = !still.flows() && !still.diffusivity[axis].is_zero();
  still.velocity = still.drift = {};
  still.diffusivity[axis] = still.diffusivity[axis].is_zero() ? 1 : still.diffusivity[axis];
  const auto pencil =
      is_plain ? medium.field(field).pencil : FieldLattice(lattice, medium.problem, field, still, 0).pencil;
  std::vector<double> scales = lattice.cells.averages(still.diffusivity[axis]);
  SparseRows rows;
  lattice.for_each_cell([&](const GridPoint &cell) {
    double &scale = scales[rows.size()];
    scale = scale > 0
                ? lattice.cells.axes[axis].width(cell[axis]) / (2 * scale * lattice.cells.volume_at(cell))
                : 0;
    const int id = lattice.id_of(cell);
    for (const bool is_high : {false, true})
      if (const auto link = link_of(lattice, *pencil, rows.size(), cell, axis, is_high)) {
        rows.add(link->neighbour, (is_high ? scale : -scale) * link->conductance);
        rows.add(id, (is_high ? -scale : scale) * link->conductance);
      }
    rows.end_row(id);
  });
  Slopes slopes{SparseMatrix(std::move(rows), medium.communicator()), {}};
  for (const WallFaces &faces : medium.fields[field].matrices.walls) {
    std::vector<double> &weights =
        slopes.at_walls.emplace_back(faces.wall.axis == axis ? faces.places.size() : 0);
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights[i] = (faces.wall.is_high ? 1 : -1) * faces.conductance[i] *
                   scales[static_cast<std::size_t>(faces.places[i])];
  }
  return slopes;
}

class LatticeView final : public FieldView {
public:
  LatticeView(const Medium &medium, const Amplitudes &amplitudes) : medium(medium), amplitudes(amplitudes) {}

  // A jump in a wall's value at this very time has not yet acted, and would give an unbounded flow.
  void look(double t, std::span<const double> u) override {
    time = t - 1e-11 * t;
    state = u;
    up_to_date.clear();
  }

  const CellList &cells() const override { return medium.lattice->cells; }
  std::span<const double> material(std::size_t field) const override {
    return medium.fields[field].matrices.material;
  }
  bool has_given_cells() const override { return medium.resolution.is_given; }
  CellList beside(const Wall &wall, std::vector<int> &places) const override {
    return medium.lattice->beside(wall.axis, wall.is_high, places);
  }

  Reader at_point(const Symbol &symbol, const Position &place) override {
    const Medium::Field &field = medium.fields[symbol.index];
    std::vector<Expression> diffusivities;
    for (const Formula &k : std::span(field.equation.diffusivity).first(medium.dimension))
      diffusivities.push_back((k.is_zero() ? Formula(1) : k).expression());
    const PointWeights interpolation(cells().axes, std::move(diffusivities));
    const std::vector<CellWeight> weights = total(symbol.orders) == 0
                                                ? interpolation.of_value(place)
                                                : interpolation.of_slope(place, axis_of(symbol));
    if (weights.empty())
      throw InputError(fmt::format("{} is in a hole, where {} has no value",
                                   describe_place(place, medium.dimension),
                                   medium.problem.system.fields[symbol.index]));
    LinearForm form(field);
    for (const CellWeight &one : weights)
      add_weight(one, form);
    return reader_of(symbol.index, std::move(form));
  }

  Reader weighted_sum(const Symbol &symbol, std::span<const double> weights) override {
    LinearForm form(medium.fields[symbol.index]);
    std::vector<double> of_cells(weights.begin(), weights.end());
    if (total(symbol.orders) > 0) {
      const auto &[inner, at_walls] = slopes(symbol);
      inner.multiply(weights, of_cells, true);
      for (std::size_t wall = 0; wall < at_walls.size(); ++wall)
        for (std::size_t face = 0; face < at_walls[wall].size(); ++face)
          form.add_step_to(wall, face,
                           at_walls[wall][face] *
                               weights[static_cast<std::size_t>(form.walls[wall].places[face])]);
    }
    for (const auto &[place, weight] : std::exchange(form.cells, {}))
      of_cells[static_cast<std::size_t>(place)] += weight;
    return reader_of(symbol.index, SparseVector(of_cells), std::move(form.loads));
  }

  ListReader in_cells(const Symbol &symbol, std::vector<int> places) override {
    Wanted &own = wanted[symbol.index];
    own.sampler.reset();
    own.places.insert(own.places.end(), places.begin(), places.end());
    if (total(symbol.orders) > 0) {
      // Scattered weights do not cancel, and so show which cells the slopes need.
      std::vector<double> marks(cells().size()), reached(marks.size());
      for (const int place : places)
        marks[static_cast<std::size_t>(place)] = 1 + scattered(static_cast<std::uint64_t>(place));
      slopes(symbol).inner.multiply(marks, reached, true);
      for (std::size_t place = 0; place < reached.size(); ++place)
        if (reached[place] != 0)
          own.places.push_back(static_cast<int>(place));
    }
    sort_once(own.places);
    return [this, symbol, places = std::move(places)](std::span<double> values) {
      std::ranges::transform(places, values.begin(), [&all = in_wanted_cells(symbol)](int place) {
        return all[static_cast<std::size_t>(place)];
      });
    };
  }

  ListReader on_wall(const Symbol &symbol, const Wall &wall) override {
    const WallFaces &faces = medium.fields[symbol.index].matrices.walls[place_of(wall, symbol.index)];
    ListReader inside = in_cells(symbol, faces.places);
    if (total(symbol.orders) > 0)
      return inside;
    return [this, &faces, inside = std::move(inside)](std::span<double> values) {
      inside(values);
      const std::vector<double> loads = loads_on(faces.wall.field, place_of(faces.wall, faces.wall.field));
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = faces.value_for_cell[i] * values[i] + faces.value_for_load[i] * loads[i];
    };
  }

  // It is in the units of a wall's flux, whatever the equation has been multiplied by.
  Reader flow(const Wall &wall, bool is_gross) override {
    const std::size_t which = place_of(wall, wall.field);
    const Medium::Field &field = medium.fields[wall.field];
    const WallFaces &faces = field.matrices.walls[which];
    std::vector<double> units = faces.cells.averages(wall.on_it(field.equation.weight, medium.problem.axes));
    std::ranges::transform(units, units.begin(),
                           [](double weight) { return std::isnormal(weight) ? 1 / weight : 0; });
    if (is_gross)
      return [this, &faces, which, units, inside = in_cells(Symbol::field(wall.field), faces.places)] {
        std::vector<double> values(units.size()), flows = loads_on(faces.wall.field, which);
        inside(values);
        double sum = 0;
        for (std::size_t i = 0; i < flows.size(); ++i)
          sum += std::abs(units[i] * (flows[i] - faces.drain[i] * values[i]));
        return sum;
      };
    LinearForm form(field);
    for (std::size_t i = 0; i < units.size(); ++i)
      form.add_on_face(which, i, -units[i] * faces.drain[i], units[i]);
    return reader_of(wall.field, std::move(form));
  }

private:
  static std::size_t axis_of(const Symbol &symbol) {
    return static_cast<std::size_t>(std::ranges::find(symbol.orders, 1) - symbol.orders.begin());
  }

  std::size_t place_of(const Wall &wall, std::size_t field) const {
    const std::vector<WallFaces> &walls = medium.fields[field].matrices.walls;
    return static_cast<std::size_t>(
        std::ranges::find(walls, wall.name, [](const WallFaces &faces) { return faces.wall.name; }) -
        walls.begin());
  }

  // In a corner the steps to the walls add up, unless the place is on one that holds the value.
  void add_weight(const CellWeight &one, LinearForm &form) const {
    std::vector<int> places;
    medium.lattice->inside(Box({one.cell[0], 1}, {one.cell[1], 1}, {one.cell[2], 1}), places);
    if (places.empty())
      return;
    form.cells.emplace_back(places.front(), one.weight);
    const auto way_to = [&](const WallFaces &faces) {
      return std::max(one.way[faces.wall.axis] * (faces.wall.is_high ? 1 : -1), 0.);
    };
    const auto is_held = [&](const WallFaces &faces) {
      return faces.wall.kind == Wall::Kind::value && way_to(faces) == 1;
    };
    const auto n_held = static_cast<double>(std::ranges::count_if(form.walls, is_held));
    for (std::size_t wall = 0; wall < form.walls.size(); ++wall)
      if (const WallFaces &faces = form.walls[wall]; way_to(faces) > 0 && (n_held == 0 || is_held(faces)))
        form.add_step_to(wall,
                         static_cast<std::size_t>(std::ranges::lower_bound(faces.places, places.front()) -
                                                  faces.places.begin()),
                         one.weight * way_to(faces) / std::max(n_held, 1.));
  }

  Reader reader_of(std::size_t field, LinearForm form) {
    std::map<int, double> sums;
    for (const auto &[place, weight] : form.cells)
      sums[place] += weight;
    SparseVector weights;
    for (const auto &[place, weight] : sums)
      weights.append(static_cast<std::size_t>(place), weight);
    return reader_of(field, weights, std::move(form.loads));
  }

  Reader reader_of(std::size_t field, const SparseVector &of_cells,
                   std::vector<std::vector<double>> of_loads) {
    const Space &space = *amplitudes.spaces[field];
    std::vector<double> reduced(space.size());
    space.from_sparse(of_cells, reduced);
    reduced.resize(rank_of(medium.communicator()) == 0 ? space.size() - space.n_idle() : space.n_owned());
    double constant = medium.field(field).offset * as_vector(std::span(of_cells.values)).sum();
    std::vector<std::pair<const std::function<double(double)> *, double>> signals;
    std::vector<std::pair<WallTerms *, std::vector<double>>> rests;
    for (std::size_t wall = 0; wall < of_loads.size(); ++wall) {
      if (max_over_ranks(static_cast<double>(of_loads[wall].size()), medium.communicator()) == 0)
        continue;
      of_loads[wall].resize(medium.fields[field].matrices.walls[wall].places.size());
      for (const FieldLoads::FaceLoads &part : medium.fields[field].loads.on_walls[wall])
        if (const double sum = as_vector(std::span(part.values)).dot(as_vector(std::span(of_loads[wall])));
            part.signal)
          signals.emplace_back(&part.signal, sum);
        else
          constant += sum;
      if (WallTerms *rest = rest_of(field, wall))
        rests.emplace_back(rest, std::move(of_loads[wall]));
    }
    return [this, field, weights = SparseVector(reduced), constant, signals, rests = std::move(rests)] {
      double sum = constant + weights.dot(amplitudes.of(field, state));
      for (const auto &[signal, weight] : signals)
        sum += weight * (*signal)(time);
      for (const auto &[rest, of_faces] : rests) {
        const std::vector<double> loads = rest->face_loads(time, state, field);
        sum += as_vector(std::span(of_faces)).dot(as_vector(std::span(loads)));
      }
      return sum;
    };
  }

  WallTerms *rest_of(std::size_t field, std::size_t wall) {
    const std::string &name = medium.fields[field].matrices.walls[wall].wall.name;
    if (!wall_rests.contains(name))
      wall_rests[name] = wall_terms(medium, amplitudes, name);
    return wall_rests[name].get();
  }

  std::vector<double> loads_on(std::size_t field, std::size_t wall) {
    WallTerms *rest = rest_of(field, wall);
    std::vector<double> loads =
        rest ? rest->face_loads(time, state, field)
             : std::vector(medium.fields[field].matrices.walls[wall].places.size(), 0.);
    for (const FieldLoads::FaceLoads &part : medium.fields[field].loads.on_walls[wall])
      add_multiple(part.signal ? part.signal(time) : 1, part.values, loads);
    return loads;
  }

  const Slopes &slopes(const Symbol &symbol) {
    if (!known_slopes.contains(symbol))
      known_slopes.emplace(symbol, slopes_of(medium, symbol.index, axis_of(symbol)));
    return known_slopes.at(symbol);
  }

  /// With room for all cells.
  const std::vector<double> &in_wanted_cells(const Symbol &symbol) {
    std::vector<double> &values = latest.try_emplace(symbol, cells().size()).first->second;
    const bool is_new = up_to_date.insert(symbol).second;
    const std::size_t field = symbol.index;
    if (is_new && total(symbol.orders) == 0) {
      auto &[places, sampler] = wanted[field];
      if (!sampler)
        sampler = cell_sampler(*amplitudes.spaces[field], places);
      std::vector<double> some(places.size());
      sampler->read(amplitudes.of(field, state), some);
      for (std::size_t i = 0; i < some.size(); ++i)
        values[static_cast<std::size_t>(places[i])] = some[i] + medium.field(field).offset;
    } else if (is_new) {
      const std::vector<double> &inside = in_wanted_cells(Symbol::field(field));
      const auto &[inner, at_walls] = slopes(symbol);
      inner.multiply(inside, values);
      for (std::size_t wall = 0; wall < at_walls.size(); ++wall) {
        const WallFaces &faces = medium.fields[field].matrices.walls[wall];
        if (faces.wall.axis != axis_of(symbol))
          continue;
        const std::vector<double> loads = loads_on(field, wall);
        for (std::size_t i = 0; i < at_walls[wall].size(); ++i) {
          const auto place = static_cast<std::size_t>(faces.places[i]);
          values[place] += at_walls[wall][i] * ((faces.value_for_cell[i] - 1) * inside[place] +
                                                faces.value_for_load[i] * loads[i]);
        }
      }
    }
    return values;
  }

  const Medium &medium;
  const Amplitudes &amplitudes;
  std::map<std::string, std::unique_ptr<WallTerms>> wall_rests;
  std::map<Symbol, Slopes> known_slopes;
  /// For each field, the cells that any reader needs. A few have their own rows of the space's columns.
  struct Wanted {
    std::vector<int> places;
    std::unique_ptr<Sampler> sampler;
  };
  std::map<std::size_t, Wanted> wanted;
  /// Of the latest look.
  double time = 0;
  std::span<const double> state;
  std::map<Symbol, std::vector<double>> latest;
  std::set<Symbol> up_to_date;
};

} // namespace

std::unique_ptr<FieldView> lattice_view(const Medium &medium, const Amplitudes &amplitudes) {
  return std::make_unique<LatticeView>(medium, amplitudes);
}

} // namespace holistic
