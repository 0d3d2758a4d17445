#pragma once

#include "tensor/short_waves.h"

#include <complex>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The part of w², w³, … that the grid resolves: the products of short waves whose wavevectors nearly cancel.
/// With them a polynomial term feels w without being evaluated between the grid points.
class Beats {
public:
  /// Null if there are so many beats up to this degree that `n_points` in each element would be cheaper.
  static std::unique_ptr<Beats> if_cheaper(ShortWaves &waves, const TensorGrid &grid, int degree,
                                           double n_points);

  /// P(N(u + w) − N(u) − N′(u) w) at the grid points, to first order in the corrections of w where those
  /// count. This must outlive the inputs.
  Formula added_by_waves(const Formula &polynomial, Inputs &inputs);

private:
  using Factors = std::vector<ShortWaves::Sum>;

  /// The wavevectors that products of some number of waves have, counted in turns round the box.
  struct Level {
    std::vector<GridPoint> turns{};
    /// A wavevector of the level before, and one of the first level, make one of this.
    struct Pair {
      std::uint32_t earlier, first, own;
    };
    std::vector<Pair> pairs{};
    /// Those that P keeps, but for their opposites, and the share that it keeps.
    std::vector<std::size_t> kept{};
    std::vector<double> shares{};
    WaveBasis basis{};
  };
  struct Product {
    double time = std::numeric_limits<double>::quiet_NaN();
    std::vector<std::complex<double>> all{}, kept{};
    Product *earlier = nullptr, *last = nullptr;
    ShortWaves::Sum sum{};
    std::size_t level = 0;
    std::optional<Formula> input{};
  };

  explicit Beats(ShortWaves &waves) : waves(waves) {}
  void add_first_level(const std::vector<Axis> &axes);
  void add_level(const TensorGrid &grid, int n_more);
  bool is_negligible(const Factors &factors) const;
  void expand(const Formula &slope, const Formula &factor, const Factors &taken,
              std::map<Factors, Formula> &terms) const;
  Product &product_of(const Factors &factors);
  void update(Product &product, double t);

  ShortWaves &waves;
  /// For each wave, the places of it and of its opposite in the first level.
  std::vector<std::array<std::size_t, 2>> places;
  std::vector<Level> levels;
  std::map<Factors, Product> products;
};

} // namespace holistic
