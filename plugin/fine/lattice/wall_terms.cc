#include "fine/lattice/cell_formulas.h"
#include "fine/lattice/point_terms.h"
#include "formulas/calculus.h"

namespace holistic {

namespace {

/// One field's wall on a side.
struct Condition {
  const WallFaces *faces;
  /// What its separated loads leave of the datum.
  Formula rest;
  std::unique_ptr<Sampler> sampler{};
};

/// For each field: the rest, the whole datum, and its derivative by the field.
std::vector<Formula> formulas_of(const std::vector<Condition> &conditions, const std::vector<Axis> &axes,
                                 bool is_nonlinear) {
  std::vector<Formula> formulas;
  for (const Condition &condition : conditions) {
    const Wall &wall = condition.faces->wall;
    const Formula datum = is_nonlinear ? wall.on_it(wall.datum, axes) : 0;
    formulas.insert(formulas.end(), {condition.rest, datum, partial(datum, Symbol::field(wall.field))});
  }
  return formulas;
}

class WallRest final : public WallTerms {
public:
  WallRest(const Medium &medium, const Amplitudes &amplitudes, std::vector<Condition> given,
           bool is_nonlinear)
      : medium(medium), amplitudes(amplitudes), conditions(std::move(given)), is_nonlinear(is_nonlinear),
        size(conditions.front().faces->cells.size()),
        formulas(formulas_of(conditions, medium.problem.axes, is_nonlinear), conditions.front().faces->cells),
        inside(conditions.size(), {0, size}), on_wall(inside) {
    for (std::size_t field = 0; field < conditions.size(); ++field)
      conditions[field].sampler = cell_sampler(*amplitudes.spaces[field], conditions[field].faces->places);
  }

  bool needs_fields() const override { return is_nonlinear; }

  void add_load(double t, std::span<const double> u, std::span<double> load) override {
    evaluate(t, u);
    for (std::size_t field = 0; field < conditions.size(); ++field)
      if (!conditions[field].rest.is_zero())
        conditions[field].sampler->add_load(loads_of(field, offset_of(field)), amplitudes.of(field, load));
  }

  std::vector<double> face_loads(double t, std::span<const double> u, std::size_t field) override {
    evaluate(t, u);
    return loads_of(field, 0);
  }

  // Diffusion spreads an inflow within a step, over more cells the weaker it is beside the conductance. A
  // loss that K overstates needs no short step.
  void widen(double t, std::span<const double> u, CoefficientBounds &bounds, Interval & /*values*/) override {
    evaluate(t, u);
    for (std::size_t field = 0; field < conditions.size(); ++field) {
      const WallFaces &faces = *conditions[field].faces;
      const auto n_across = static_cast<double>(faces.cells.axes[faces.wall.axis].n_elements);
      for (std::size_t i = 0; i < size && !faces.is_linear; ++i) {
        const double whole = faces.gain[i] * formulas.result(3 * field + 2)[i];
        const double slope = std::max({whole, faces.gain[i] * faces.slope[i] - whole, 0.});
        const double mass =
            medium.fields[field].matrices.pencil->mass_rows.values[static_cast<std::size_t>(faces.places[i])];
        if (const double rate = slope / mass * std::min(1., 4 * slope / faces.conductance[i] + 1 / n_across);
            std::isfinite(rate)) {
          bounds.reaction_rate = std::max(bounds.reaction_rate, rate);
          bounds.reaction_pace = std::max(bounds.reaction_pace, rate);
        }
      }
    }
  }

private:
  double offset_of(std::size_t field) const { return medium.fields[field].loads.offset; }

  /// Less what K holds of them, which is measured from this level.
  std::vector<double> loads_of(std::size_t field, double level) {
    const WallFaces &faces = *conditions[field].faces;
    std::vector<double> loads(size);
    for (std::size_t i = 0; i < size; ++i) {
      const double held = faces.is_linear ? 0 : faces.slope[i] * (on_wall[field][i] - level);
      loads[i] = faces.gain[i] != 0 ? faces.gain[i] * (formulas.result(3 * field)[i] - held) : 0;
    }
    return loads;
  }

  void evaluate(double t, std::span<const double> u) {
    for (std::size_t field = 0; is_nonlinear && field < conditions.size(); ++field) {
      conditions[field].sampler->read(amplitudes.of(field, u), {inside[field], size});
      for (std::size_t i = 0; i < size; ++i)
        on_wall[field][i] = inside[field][i] += offset_of(field);
    }
    formulas.evaluate(t, on_wall, on_wall);
    for (int pass = 0; is_nonlinear && pass < 50 && move_to_balance(); ++pass)
      formulas.evaluate(t, on_wall, on_wall);
  }

  /// A step of Newton's method towards the values on the wall at which half a cell conducts what the data let
  /// in. Returns whether any has moved by more than rounding.
  bool move_to_balance() {
    bool has_moved = false;
    for (std::size_t field = 0; field < conditions.size(); ++field) {
      const WallFaces &faces = *conditions[field].faces;
      for (std::size_t i = 0; i < size; ++i) {
        double &value = on_wall[field][i];
        const double g = faces.conductance[i], datum = formulas.result(3 * field + 1)[i];
        const double loss = std::max(0., -faces.scale[i] * formulas.result(3 * field + 2)[i]);
        const double change = faces.wall.kind == Wall::Kind::value ? datum - value
                              : faces.scale[i] == 0
                                  ? 0
                                  : (faces.scale[i] * datum - g * (value - inside[field][i])) / (g + loss);
        value += change;
        has_moved = has_moved || std::abs(change) > 1e-14 * std::abs(value);
      }
    }
    return has_moved;
  }

  const Medium &medium;
  const Amplitudes &amplitudes;
  std::vector<Condition> conditions;
  bool is_nonlinear;
  std::size_t size;
  CellFormulas formulas;
  Fields inside, on_wall;
};

} // namespace

std::unique_ptr<WallTerms> wall_terms(const Medium &medium, const Amplitudes &amplitudes,
                                      const std::string &name) {
  std::vector<Condition> conditions;
  for (const auto &[equation, matrices, loads] : medium.fields)
    for (std::size_t i = 0; i < matrices.walls.size(); ++i)
      if (matrices.walls[i].wall.name == name)
        conditions.push_back({&matrices.walls[i], loads.wall_data[i]});
  if (std::ranges::all_of(conditions, &Formula::is_zero, &Condition::rest))
    return nullptr;
  const bool is_nonlinear =
      std::ranges::any_of(conditions, [](const Condition &one) { return !one.faces->is_linear; });
  return std::make_unique<WallRest>(medium, amplitudes, std::move(conditions), is_nonlinear);
}

} // namespace holistic
