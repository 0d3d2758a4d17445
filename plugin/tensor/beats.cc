#include "tensor/beats.h"

#include "formulas/calculus.h"
#include "support/quadrature.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace holistic {

namespace {

constexpr double two_pi = 2 * std::numbers::pi;
/// In turns for each element. P keeps next to nothing of a shorter wave.
constexpr double shortest_kept = 0.8;

/// Between walls a wave need not fit, so its turns are counted in small parts.
double steps_in_turn(const Axis &axis) {
  return axis.periodic ? 1 : 1 << 24;
}

std::size_t place_in(std::vector<GridPoint> &list, std::map<GridPoint, std::size_t> &places,
                     const GridPoint &turns) {
  const auto [entry, is_new] = places.emplace(turns, list.size());
  if (is_new)
    list.push_back(turns);
  return entry->second;
}

} // namespace

// The pairs are multiplied one by one, and the sums of waves in vectors.
std::unique_ptr<Beats> Beats::if_cheaper(ShortWaves &waves, const TensorGrid &grid, int degree,
                                         double n_points) {
  constexpr double most_pairs = 4e6;
  const auto n_elements = static_cast<double>(grid.all().size());
  const double budget = n_points * n_elements * (static_cast<double>(waves.wavevectors().size()) + 20);
  std::unique_ptr<Beats> beats(new Beats(waves));
  beats->add_first_level(grid.axes);
  double cost = 0;
  for (int power = 2; power <= degree; ++power) {
    if (static_cast<double>(beats->levels.back().turns.size() * beats->levels.front().turns.size()) >
        most_pairs)
      return nullptr;
    beats->add_level(grid, degree - power);
    const Level &level = beats->levels.back();
    cost += 6 * static_cast<double>(level.pairs.size()) + n_elements * static_cast<double>(level.kept.size());
  }
  return cost <= budget ? std::move(beats) : nullptr;
}

void Beats::add_first_level(const std::vector<Axis> &axes) {
  std::map<GridPoint, std::size_t> known;
  std::vector<GridPoint> &all = levels.emplace_back().turns;
  for (const Position &k : waves.wavevectors()) {
    GridPoint turns{};
    for (std::size_t a = 0; a < axes.size(); ++a)
      turns[a] = std::llround(k[a] * (axes[a].high - axes[a].low) / two_pi * steps_in_turn(axes[a]));
    places.push_back({place_in(all, known, turns), place_in(all, known, {-turns[0], -turns[1], -turns[2]})});
  }
}

// A wavevector is dropped if the waves that are still to come cannot bring it back to the grid's.
void Beats::add_level(const TensorGrid &grid, int n_more) {
  const std::vector<GridPoint> &first = levels.front().turns, &earlier = levels.back().turns;
  GridPoint longest{};
  for (const GridPoint &turns : first)
    std::ranges::transform(longest, turns, longest.begin(), std::ranges::max);
  const auto is_within = [&](const GridPoint &turns, int n_steps) {
    for (std::size_t a = 0; a < grid.dimension(); ++a)
      if (static_cast<double>(std::abs(turns[a]) - n_steps * longest[a]) >
          shortest_kept * steps_in_turn(grid.axes[a]) * static_cast<double>(grid.axes[a].n_elements))
        return false;
    return true;
  };

  Level level;
  std::map<GridPoint, std::size_t> known;
  for (std::uint32_t i = 0; i < earlier.size(); ++i)
    for (std::uint32_t j = 0; j < first.size(); ++j) {
      GridPoint turns{};
      std::ranges::transform(earlier[i], first[j], turns.begin(), std::plus{});
      if (is_within(turns, n_more))
        level.pairs.push_back({i, j, static_cast<std::uint32_t>(place_in(level.turns, known, turns))});
    }

  constexpr int n_gauss_points = 8;
  const std::vector<double> fractions = gauss_quadrature(n_gauss_points).points;
  std::vector<Position> wavevectors;
  for (const auto &[turns, place] : known) {
    if (turns < GridPoint{} || !is_within(turns, 0))
      continue;
    double share = turns == GridPoint{} ? 1 : 2;
    Position &k = wavevectors.emplace_back();
    for (std::size_t a = 0; a < grid.dimension(); ++a) {
      const Axis &axis = grid.axes[a];
      k[a] = two_pi * static_cast<double>(turns[a]) / steps_in_turn(axis) / (axis.high - axis.low);
      share *=
          grid.factors(a).gauss_projection(n_gauss_points)->symbol(k[a] * axis.spacing(), fractions).real();
    }
    level.kept.push_back(place);
    level.shares.push_back(share);
  }
  level.basis = WaveBasis(wavevectors);
  levels.push_back(std::move(level));
}

// Two waves that beat have nearly opposite wavevectors, so a flow moves both alike, by a small part of their
// length. That hardly changes their beat, which is far longer.
bool Beats::is_negligible(const Factors &factors) const {
  const std::size_t field = factors.front().of.index;
  return factors.size() == 2 && factors.back().of.index == field &&
         (factors.front().through || factors.back().through) && waves.only_carries(field);
}

// Taylor's series, over every order in which the factors can be taken.
void Beats::expand(const Formula &slope, const Formula &factor, const Factors &taken,
                   std::map<Factors, Formula> &terms) const {
  if (taken.size() >= 2 && !is_negligible(taken)) {
    Factors sorted = taken;
    std::ranges::sort(sorted);
    terms[sorted] = terms[sorted] + factor * slope;
  }
  const bool is_corrected =
      std::ranges::any_of(taken, [](const auto &sum) { return sum.through.has_value(); });
  for (const Symbol &symbol : slope.field_symbols())
    if (const Formula next = partial(slope, symbol); !next.is_zero() && taken.size() < levels.size())
      for (const ShortWaves::Part &part : waves.parts(symbol))
        if (!is_corrected || !part.sum.through) {
          Factors more = taken;
          more.push_back(part.sum);
          expand(next, 1 / static_cast<double>(more.size()) * factor * part.factor, more, terms);
        }
}

Beats::Product &Beats::product_of(const Factors &factors) {
  const auto [entry, is_new] = products.try_emplace(factors);
  Product &product = entry->second;
  if (is_new) {
    product.sum = factors.back();
    product.level = factors.size() - 1;
    product.kept.resize(levels[product.level].kept.size());
    if (factors.size() > 1) {
      product.earlier = &product_of({factors.begin(), factors.end() - 1});
      product.last = &product_of({factors.back()});
    }
  }
  return product;
}

void Beats::update(Product &product, double t) {
  if (std::exchange(product.time, t) == t)
    return;
  const Level &level = levels[product.level];
  product.all.assign(level.turns.size(), 0);
  if (!product.earlier) {
    for (std::size_t w = 0; const std::complex<double> coefficient : waves.coefficients(product.sum, t)) {
      product.all[places[w][0]] += 0.5 * coefficient;
      product.all[places[w++][1]] += 0.5 * std::conj(coefficient);
    }
    return;
  }
  update(*product.earlier, t);
  update(*product.last, t);
  for (const Level::Pair &pair : level.pairs)
    product.all[pair.own] += times(product.earlier->all[pair.earlier], product.last->all[pair.first]);
  for (std::size_t i = 0; i < level.kept.size(); ++i)
    product.kept[i] = level.shares[i] * product.all[level.kept[i]];
}

Formula Beats::added_by_waves(const Formula &polynomial, Inputs &inputs) {
  std::map<Factors, Formula> terms;
  expand(polynomial, 1, {}, terms);
  Formula sum;
  for (const auto &[factors, coefficient] : terms) {
    Product &product = product_of(factors);
    if (product.kept.empty())
      continue;
    if (!product.input)
      product.input = inputs.add([this, &product](double t, const SamplePoints &points, Block &values) {
        update(product, t);
        levels[product.level].basis.sum(product.kept, points, values);
      });
    sum = sum + coefficient * *product.input;
  }
  return sum;
}

} // namespace holistic
