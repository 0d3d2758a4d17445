#include "measures/gauge.h"

#include "formulas/calculus.h"
#include "measures/region_edges.h"
#include "measures/sites.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "support/dense.h"

#include <fmt/format.h>

#include <list>
#include <numeric>

namespace holistic {

namespace {

using Reading = std::function<double(double t)>;

/// A measure's formula and its region, on some cells or on the faces of one wall.
struct Piece {
  Piece(const std::vector<Formula> &formulas, CellList cells,
        const std::function<FieldView::ListReader(const Symbol &)> &reader_of, std::vector<double> weights)
      : sites(formulas, std::move(cells), reader_of), weights(std::move(weights)) {}

  Sites sites;
  /// The volume or the area of each that is in the region.
  std::vector<double> weights;
};

using Pieces = std::list<Piece>;

class ReadingMaker {
public:
  ReadingMaker(FieldView &view, const Problem &problem, const Measure &measure)
      : view(view), problem(problem), measure(measure), communicator(problem.communicator),
        test(measure.where.number() ? measure.where : Formula("!=", {measure.where, 0})) {}

  Reading make() const {
    return measure.is_flow() ? flow() : measure.kind == Measure::Kind::probe ? probe() : over_region();
  }

private:
  Reading probe() const {
    const Formula formula = substituted(measure.formula, [&](const Symbol &symbol) -> Formula {
      return symbol.kind == Symbol::Kind::coordinate && symbol.index < time_coordinate
                 ? Formula(measure.at[symbol.index])
                 : symbol;
    });
    const auto reader_of = [&](const Symbol &symbol) -> FieldView::ListReader {
      return [read = view.at_point(symbol, measure.at), ranks = communicator](std::span<double> value) {
        value[0] = sum_over_ranks(read(), ranks);
      };
    };
    return [point = std::make_shared<Sites>(std::vector{formula}, CellList{{Axis{}}, Box({0, 1}), {0}},
                                            reader_of)](double t) {
      point->evaluate(t);
      return point->result(0)[0];
    };
  }

  Reading flow() const {
    std::vector<FieldView::Reader> readers;
    const auto pieces = std::make_shared<Pieces>();
    for (const Wall &wall : problem.walls) {
      if (wall.field != measure.field || std::ranges::count(measure.walls, wall.name) == 0)
        continue;
      if (FieldView::Reader own = view.flow(wall, measure.kind == Measure::Kind::gross_flow))
        readers.push_back(std::move(own));
      else
        add_wall(wall,
                 measure.kind == Measure::Kind::flow ? problem.total_inflow(wall)
                                                     : Formula("abs", {problem.total_inflow(wall)}),
                 *pieces);
    }
    if (!pieces->empty())
      return reduction_of(pieces);
    return [readers, ranks = communicator](double) {
      double sum = 0;
      for (const FieldView::Reader &read : readers)
        sum += read();
      return sum_over_ranks(sum, ranks);
    };
  }

  Reading over_region() const {
    const std::vector<double> shares = view.cells().averages(fixed_test());
    const bool has_volume = has_any(with_material(shares, {}), 1e-9);
    if (has_volume && measure.has_fixed_region() && !measure.is_extreme() &&
        degree(measure.formula).value_or(2) <= 1)
      if (Reading sum = linear_sum(shares))
        return sum;
    const auto pieces = std::make_shared<Pieces>();
    if (has_volume)
      add_cells(shares, *pieces);
    for (const Wall &wall : problem.walls)
      if (wall.field == 0 && (measure.is_extreme() || !has_volume))
        add_wall(wall, measure.formula, *pieces);
    if (std::ranges::none_of(*pieces, [&](const Piece &piece) { return has_any(piece.weights, 0); }))
      throw InputError("`where` holds nowhere in the domain but in holes. A region needs a volume, or else "
                       "must be a part of the walls");
    return reduction_of(pieces);
  }

  Formula fixed_test() const { return measure.has_fixed_region() ? test : 1; }

  bool has_any(std::span<const double> values, double least) const {
    return max_over_ranks(std::ranges::any_of(values, [least](double value) { return value > least; }) ? 1
                                                                                                       : 0,
                          communicator) > 0;
  }

  /// Of values in the cells at these places, or in all. A formula without a field has the holes of the first.
  std::vector<double> with_material(std::vector<double> values, std::span<const int> places) const {
    std::set<std::size_t> fields;
    for (const Formula &formula : {measure.formula, measure.where})
      for (const Symbol &symbol : formula.field_symbols())
        fields.insert(symbol.index);
    std::vector<std::span<const double>> materials;
    for (const std::size_t field : fields.empty() ? std::set{measure.field} : fields)
      materials.push_back(view.material(field));
    for (std::size_t i = 0; i < values.size(); ++i) {
      double share = 1;
      for (const std::span<const double> material : materials)
        share = material.empty()
                    ? share
                    : std::min(share, material[places.empty() ? i : static_cast<std::size_t>(places[i])]);
      values[i] = share > 0 ? share * values[i] : 0;
    }
    return values;
  }

  std::vector<double> integrals_of(std::vector<double> averages) const {
    for (std::size_t i = 0; i < averages.size(); ++i)
      averages[i] *= view.cells().volume_of(i);
    return with_material(std::move(averages), {});
  }

  double total_of(const std::vector<double> &values) const {
    return sum_over_ranks(std::reduce(values.begin(), values.end()), communicator);
  }

  /// It is empty unless each coefficient is a sum of profiles times signals. Those are averaged as the
  /// equation's own are, so that storage and sources balance the flows.
  Reading linear_sum(const std::vector<double> &shares) const {
    std::vector<std::pair<Data::Product, FieldView::Reader>> terms;
    const auto add = [&](const Formula &coefficient, const std::optional<Symbol> &symbol) {
      Data data = formula_data(coefficient.expression());
      data.separate_fully();
      if (symbol && !coefficient.depends_on_time())
        data.products = {{formula_profile(coefficient.expression())}};
      for (const Data::Product &product : data.products) {
        if (!product.profile->is_steady())
          return false;
        const Formula profile(*product.profile->expression());
        std::vector<double> weights = !profile.depends_on_position() ? shares
                                      : !symbol && test.number()
                                          ? view.cells().averages(*product.profile)
                                          : view.cells().averages(Formula("if", {test, profile, 0}));
        as_vector(std::span(weights)) *= profile.number().value_or(1);
        weights = integrals_of(std::move(weights));
        terms.emplace_back(
            product, symbol ? view.weighted_sum(*symbol, weights)
                            : [own = std::reduce(weights.begin(), weights.end())] { return own; });
      }
      return true;
    };
    const Formula rest = substituted(measure.formula, [](const Symbol &symbol) {
      return symbol.kind == Symbol::Kind::field ? Formula(0) : Formula(symbol);
    });
    if (!std::ranges::all_of(
            measure.formula.field_symbols(),
            [&](const Symbol &symbol) { return add(partial(measure.formula, symbol), symbol); }) ||
        (!rest.is_zero() && !add(rest, std::nullopt)))
      return {};
    return [terms = std::move(terms), ranks = communicator,
            volume = measure.kind == Measure::Kind::mean ? total_of(integrals_of(shares)) : 1](double t) {
      double sum = 0;
      for (const auto &[product, read] : terms)
        sum += product.factor(t) * read();
      return sum_over_ranks(sum, ranks) / volume;
    };
  }

  /// An extreme leaves out the cells that are mostly beyond its region, unless all are.
  double least_share(std::span<const double> shares) const {
    return measure.is_extreme() && has_any(shares, 0.49) ? 0.49 : 1e-9;
  }

  void add_cells(const std::vector<double> &shares, Pieces &pieces) const {
    const double least = least_share(shares);
    const std::vector<double> volumes = integrals_of(shares);
    std::vector<int> places;
    std::vector<double> weights;
    for (std::size_t i = 0; i < shares.size(); ++i)
      if (shares[i] > least && volumes[i] > 0) {
        places.push_back(static_cast<int>(i));
        weights.push_back(volumes[i]);
      }
    pieces.emplace_back(
        std::vector{measure.formula, measure.has_fixed_region() ? 1 : test}, some_of(view.cells(), places),
        [&](const Symbol &symbol) { return view.in_cells(symbol, places); }, std::move(weights));
    if (measure.is_extreme() && measure.has_fixed_region() && !test.number() && !view.has_given_cells())
      add_edges(places, pieces);
  }

  // An extreme often lies on the edge of its region, which the centres would approach only at first order.
  void add_edges(const std::vector<int> &places, Pieces &pieces) const {
    const auto points = std::make_shared<const std::vector<EdgePoint>>(
        edge_points(pieces.back().sites.cells, test.expression()));
    std::vector<int> repeated(points->size());
    std::ranges::transform(*points, repeated.begin(),
                           [&](const EdgePoint &point) { return places[point.index]; });
    const auto reader_of = [&](const Symbol &symbol) -> FieldView::ListReader {
      std::vector<FieldView::ListReader> slopes;
      for (std::size_t axis = 0; axis < problem.axes.size() && total(symbol.orders) == 0; ++axis)
        slopes.push_back(view.in_cells(Symbol::field(symbol.index, along(axis)), repeated));
      return [points, slopes, at_centres = view.in_cells(symbol, repeated)](std::span<double> values) {
        at_centres(values);
        std::vector<double> slope(values.size());
        for (std::size_t axis = 0; axis < slopes.size(); ++axis) {
          slopes[axis](slope);
          for (std::size_t i = 0; i < values.size(); ++i)
            values[i] += (*points)[i].offset[axis] * slope[i];
        }
      };
    };
    pieces.emplace_back(std::vector<Formula>{measure.formula, 1}, some_of(view.cells(), repeated), reader_of,
                        std::vector(repeated.size(), 1.));
  }

  void add_wall(const Wall &wall, const Formula &formula, Pieces &pieces) const {
    std::vector<int> places;
    CellList faces = view.beside(wall, places);
    std::vector<double> weights = faces.averages(wall.on_it(fixed_test(), problem.axes));
    const double least = measure.is_extreme() ? 0.49 : 1e-9;
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights[i] *= weights[i] > least
                        ? faces.volume_of(i) / faces.axes[wall.axis].width(faces.point_of(i)[wall.axis])
                        : 0;
    weights = with_material(std::move(weights), places);
    if (has_any(weights, 0))
      pieces.emplace_back(
          std::vector{wall.on_it(formula, problem.axes),
                      measure.has_fixed_region() ? 1 : wall.on_it(test, problem.axes)},
          std::move(faces), [&](const Symbol &symbol) { return view.on_wall(symbol, wall); },
          std::move(weights));
  }

  Reading reduction_of(const std::shared_ptr<Pieces> &pieces) const {
    return [pieces, kind = measure.kind, ranks = communicator](double t) {
      const double sign = kind == Measure::Kind::minimum ? -1 : 1;
      std::array<double, 2> sums{};
      double largest = -infinity;
      for (auto &[sites, weights] : *pieces) {
        sites.evaluate(t);
        const std::span<const double> values = sites.result(0), is_inside = sites.result(1);
        for (std::size_t i = 0; i < weights.size(); ++i)
          if (const double weight = weights[i] * is_inside[i]; weights[i] > 0 && weight != 0) {
            sums = {sums[0] + weight * values[i], sums[1] + weight};
            largest = std::max(largest, sign * values[i]);
          }
      }
      sum_over_ranks(sums, ranks);
      if (kind != Measure::Kind::maximum && kind != Measure::Kind::minimum)
        return kind == Measure::Kind::mean ? sums[0] / sums[1] : sums[0];
      return std::isnan(sums[0] / sums[1]) ? std::nan("") : sign * max_over_ranks(largest, ranks);
    };
  }

  FieldView &view;
  const Problem &problem;
  const Measure &measure;
  MPI_Comm communicator;
  /// 1 in the region, and 0 elsewhere.
  Formula test;
};

} // namespace

Gauge::Gauge(std::shared_ptr<FieldView> given, const Problem &problem, std::span<const Measure> measures)
    : view(std::move(given)) {
  for (const Measure &measure : measures)
    try {
      readings.push_back(ReadingMaker(*view, problem, measure).make());
    } catch (const InputError &error) {
      throw ProblemError(fmt::format("measures.{}: {}", measure.name, error.what()));
    }
}

std::vector<double> Gauge::read(double t, std::span<const double> u) {
  if (!readings.empty())
    view->look(t, u);
  std::vector<double> values(readings.size());
  std::ranges::transform(readings, values.begin(), [t](const Reading &reading) { return reading(t); });
  return values;
}

} // namespace holistic
