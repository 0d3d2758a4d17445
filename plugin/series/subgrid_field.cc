#include "series/subgrid_field.h"

#include "data/line/memories.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr std::size_t elements_per_chunk = 1024;

std::vector<Shape> shapes_in(const Model &model) {
  std::set<Shape> shapes;
  const auto collect = [&](const EdgeSite *site) {
    for (const auto &[order, polynomial] : model.element(site).field)
      for (const Term &term : polynomial)
        shapes.insert(term.monomial.shape);
  };
  collect(nullptr);
  for (const EdgeSite &site : model.edges)
    collect(&site);
  return {shapes.begin(), shapes.end()};
}

/// The weights of each shape's coefficient, in the elements to the left and to the right of a place, when the
/// right one has this share. In finite-volume form the integrals are blended, which keeps the cell's average.
std::array<std::vector<double>, 2> weights_at(const Model &model, const std::vector<Shape> &shapes,
                                              double fraction, double share, double share_slope) {
  std::array<std::vector<double>, 2> weights;
  for (const Shape shape : shapes)
    for (const bool right : {false, true}) {
      const double xi = right ? fraction - 1 : fraction;
      const double own_share = right ? share : 1 - share;
      weights[right].push_back(!model.conservative() ? own_share * shape(xi)
                                                     : own_share * evaluate(derivative({{shape, 1}}), xi) +
                                                           (right ? share_slope : -share_slope) * shape(xi));
    }
  return weights;
}

} // namespace

/// Some linear functionals of each element's field.
struct SubgridField::View {
  using Reduction = std::function<double(Shape)>;

  View(const SubgridField &field, const std::string &name, std::vector<Reduction> reductions)
      : model(field.model), name(name),
        reductions(std::move(reductions)), window{field.layout.owned.first, field.layout.owned.size + 1},
        function(model, window, {field.factory ? name : "unforced " + name},
                 [&](const EdgeSite *site) {
                   return lower(
                       reduced(site, [&](Order order) { return field.factory || order.forcing == 0; }),
                       model.lowering(site));
                 }),
        drives(field.factory ? function.drives(*field.factory, false) : nullptr),
        drive_values(function.n_drives(), window) {}

  std::vector<Polynomial> reduced(const EdgeSite *site, const std::function<bool(Order)> &keep) const {
    std::vector<Polynomial> outputs;
    for (const Reduction &reduction : reductions) {
      Series series;
      for (const auto &[order, polynomial] : model.element(site).field)
        if (keep(order))
          series[order] = reduce_shapes(polynomial, reduction);
      outputs.push_back(summed(series, model.coupling));
    }
    return outputs;
  }

  /// What is left of the initial field's departure from the manifold, unless it has died away.
  std::optional<ClosureFunction> transient(const Start &start, double t) {
    const DecayRates rates = decay_rates(model.specification());
    const double elapsed = t - start.time;
    if (!start.remainder || rates.size() < 2 || elapsed < 0 ||
        elapsed * rates[1] > n_decay_times_remembered * model.time_unit)
      return std::nullopt;
    return ClosureFunction(model, window, {"transient " + name, elapsed}, [&](const EdgeSite *site) {
      if (!linear_terms.contains(site))
        linear_terms[site] = reduced(site, [](Order order) { return order.forcing == 1; });
      return lower(linear_terms[site], model.impulse_lowering(site, elapsed));
    });
  }

  const Model &model;
  std::string name;
  std::vector<Reduction> reductions;
  Window window;
  ClosureFunction function;
  std::unique_ptr<PiecewiseDrives> drives;
  Fields drive_values;
  std::map<const EdgeSite *, std::vector<Polynomial>> linear_terms;
};

SubgridField::SubgridField(const Model &model, const Layout &layout, Blend *blend)
    : model(model), layout(layout), blend(blend), radius((blend ? blend->radius() : model.width()) + 1),
      halo(layout, radius) {}

SubgridField::~SubgridField() = default;

void SubgridField::restart(const DriveFactory *new_factory, Start new_start) {
  factory = new_factory;
  start = std::move(new_start);
  centre.reset();
  by_shape.reset();
}

SubgridField::View &SubgridField::centre_view() {
  if (!centre)
    centre = std::make_unique<View>(*this, "values",
                                    std::vector<View::Reduction>{[](Shape shape) { return shape(0); }});
  return *centre;
}

SubgridField::View &SubgridField::shape_view() {
  if (!by_shape) {
    shapes = shapes_in(model);
    std::vector<View::Reduction> selectors(shapes.size());
    for (std::size_t s = 0; s < shapes.size(); ++s)
      selectors[s] = [selected = shapes[s]](Shape shape) { return shape == selected ? 1. : 0.; };
    by_shape = std::make_unique<View>(*this, "field", std::move(selectors));
  }
  return *by_shape;
}

void SubgridField::archive(Archive &archive) {
  if (!factory)
    return;
  std::array<double, 2> is_in_use{centre ? 1. : 0., by_shape ? 1. : 0.};
  archive.shared("memories/views", is_in_use);
  for (View *view : {is_in_use[0] > 0 ? &centre_view() : nullptr, is_in_use[1] > 0 ? &shape_view() : nullptr})
    if (view)
      view->drives->archive(archive, "memories/" + view->name, model, layout);
}

void SubgridField::evaluate_view(View &view, double t, std::span<const double> u, const Visitor &visit) {
  halo.exchange(u);
  if (view.function.n_drives() > 0 && !u.empty())
    view.drives->evaluate(t, view.drive_values);
  std::optional<ClosureFunction> transient = view.transient(start, t);
  // A jump of the boundary data has yet to reach the inside.
  const double before = std::max(model.before_any_jump(t), std::min(t, start.time));

  for_each_chunk(layout.owned, elements_per_chunk, [&](Window points) {
    const Window elements{points.first, points.size + 1};
    Fields state(1, points.widened(radius));
    halo.gather(u, points.first - layout.owned.first - radius, state.window().size, state[0]);
    for (const EdgeSite &site : model.edges)
      if (model.is_prescribed(site.point) && contains(state.window(), site.point))
        *state.at(0, site.point) = *model.boundary_data(site.side, before);
    const double *local = state.at(0, points.first);

    Fields outputs(view.reductions.size(), elements);
    view.function(before, elements, local, view.drive_values, pointers_at(outputs, points.first).data());
    if (transient) {
      Fields impulse(start.remainder->n_amplitudes, elements.widened(model.width()));
      start.remainder->copy_to(impulse);
      Fields decaying = outputs;
      (*transient)(before, elements, local, impulse, pointers_at(decaying, points.first).data());
      for (std::size_t i = 0; i < outputs.n_fields(); ++i)
        std::transform(outputs[i], outputs[i] + elements.size, decaying[i], outputs[i], std::plus());
    }
    std::vector<double> shares(elements.size + simd_padding, 1.);
    if (blend)
      blend->series_shares(before, elements, local, shares.data());
    visit(points, local, outputs, shares.data());
  });
}

void SubgridField::report(double t, std::span<const double> u, std::span<double> field) {
  assert(field.size() == u.size());
  evaluate_view(centre_view(), t, u,
                [&](Window points, const double *state, const Fields &centres, const double *shares) {
                  const auto integral = [&](std::size_t face) {
                    return shares[face] > 0 ? shares[face] * centres[0][face] : 0;
                  };
                  double *out = field.data() + (points.first - layout.owned.first);
                  for (std::size_t i = 0; i < points.size; ++i)
                    out[i] = model.conservative() ? state[i] + (integral(i + 1) - integral(i))
                             : shares[i] > 0      ? std::lerp(state[i], centres[0][i], shares[i])
                                                  : state[i];
                });
}

// Whole elements overlap, so their fields are blended by hat functions, which makes the result continuous.
void SubgridField::reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                               std::span<double> values) {
  assert(values.size() == u.size() * fractions.size());
  const bool overlap = model.specification().projection == Projection::whole_element;
  const double slope = overlap ? 1 : 0;

  evaluate_view(
      shape_view(), t, u,
      [&](Window points, const double *state, const Fields &coefficients, const double *shares) {
        double *out = values.data() + (points.first - layout.owned.first) * std::ssize(fractions);
        for (std::size_t q = 0; q < fractions.size(); ++q) {
          const double f = fractions[q];
          const auto usual = weights_at(model, shapes, f, overlap ? f : std::round(f), slope);
          const std::array one_sided{weights_at(model, shapes, f, 0, 0), weights_at(model, shapes, f, 1, 0)};
          for (std::size_t i = 0; i < points.size; ++i) {
            const std::int64_t point = points.first + static_cast<std::int64_t>(i);
            const auto &weights = f == 0 && !model.conservative()  ? one_sided[0]
                                  : model.is_prescribed(point)     ? one_sided[1]
                                  : model.is_prescribed(point + 1) ? one_sided[f < 1 ? 0 : 1]
                                                                   : usual;
            double value = model.conservative() ? slope * state[i] : 0;
            for (std::size_t side = 0; side < 2; ++side)
              for (std::size_t s = 0; s < shapes.size(); ++s)
                value += weights[side][s] == 0 ? 0 : weights[side][s] * coefficients[s][i + side];
            const double share =
                f == 0 && !model.conservative() ? shares[i] : std::min(shares[i], shares[i + 1]);
            const double plain = model.conservative() ? state[i] : std::lerp(state[i], state[i + 1], f);
            out[i * fractions.size() + q] = share > 0 ? std::lerp(plain, value, share) : plain;
          }
        }
      });
}

} // namespace holistic
