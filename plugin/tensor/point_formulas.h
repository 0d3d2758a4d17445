#pragma once

#include "data/profile.h"
#include "kernels/pointwise.h"
#include "problem/problem.h"
#include "tensor/load.h"
#include "tensor/tensor_grid.h"

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The arrays that formulas refer to by Symbol::input.
class Inputs {
public:
  /// It sets a block, which may wrap round.
  using Filler = std::function<void(double t, const SamplePoints &, Block &)>;

  Formula add(Filler fill) {
    fillers.push_back(std::move(fill));
    return Symbol::input(fillers.size() - 1);
  }
  const Filler &operator[](std::size_t index) const { return fillers[index]; }

private:
  std::vector<Filler> fillers;
};

/// It serves only formulas that are evaluated at the grid points.
Formula as_input(Load load, Inputs &inputs);

/// Where in each element some formulas are evaluated. By default that is at its grid point.
struct Stations {
  std::array<std::vector<double>, max_dimension> fractions{{{0.}, {0.}, {0.}}};
  /// Along this axis they are the midpoints of a flux.
  std::optional<std::size_t> staggered{};
  /// Whether a coefficient is averaged over the equal part of the element round each, so that nothing of it
  /// is lost. It must not vary along an axis that has one station.
  bool averages = false;

  bool operator==(const Stations &) const = default;
  /// So many equally spaced points along each axis, where 1 stands for the grid point.
  static Stations spread(const Phases &counts);
  /// At least so many along each axis but a flat one, and more where a formula's coefficients are rough.
  static Stations resolving(const Formula &formula, const Problem &problem, std::size_t n_points,
                            std::optional<std::size_t> flat_axis = std::nullopt);
  Phases counts() const { return {fractions[0].size(), fractions[1].size(), fractions[2].size()}; }
  static Stations midpoints(std::size_t axis);
};

/// How many equally spaced points an element needs, lest a wave of so many radians pass for a long one.
std::size_t points_to_resolve(double radians, std::size_t dimension);

/// Evaluates formulas of the field VU and its derivatives, at the same stations in each element.
class PointFormulas {
public:
  PointFormulas(const TensorGrid &grid, const Stations &stations, const std::vector<Formula> &formulas,
                const Inputs &inputs = {});

  const SamplePoints &points() const { return places; }
  /// The grid values that these elements read.
  Box needs(const Box &elements) const;
  /// A block for each formula, until the next call. Steady coefficients are kept for each box of elements.
  std::span<Block> operator()(double t, std::span<const Block> fields, const Box &elements);

  std::vector<Kernel *> kernels() { return program.kernels(); }

private:
  /// It is a field's derivative, or else has a filler.
  struct Leaf {
    std::size_t field = 0;
    TensorProduct stencil{};
    Inputs::Filler fill{};
    bool is_kept = false;
    Block values{};
    std::map<Box, Block> kept{};
  };

  const Block &values_of(Leaf &leaf, double t, std::span<const Block> fields, const Box &elements) const;

  SamplePoints places;
  Pointwise program;
  std::vector<Leaf> leaves;
  std::vector<Block> results;
  std::vector<const double *> sources;
  std::vector<double *> targets;
};

} // namespace holistic
