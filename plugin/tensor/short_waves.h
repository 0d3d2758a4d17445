#pragma once

#include "data/wave_basis.h"
#include "tensor/point_formulas.h"
#include "tensor/rest_state.h"

#include <complex>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The subgrid field w that short waves in the forcing and the initial field make far from any wall:
///
///     w = Z φ + J′ Z Z φ.
///
/// Z is the exact memory of the equation linearised at rest. J′ is what the Jacobian at the local state VU
/// has beyond that, such as a change of the advection speed, and so gives the paper's term in αε.
class ShortWaves {
public:
  /// A sum of the waves: a derivative of Z φ for `field`, or of Z Z φ where φ drives it through another
  /// symbol.
  struct Sum {
    Symbol of;
    std::optional<Symbol> through{};
    auto operator<=>(const Sum &) const = default;
  };
  struct Source {
    std::size_t field;
    PlaneWave wave;
    bool is_initial;
  };
  /// w is made of such products.
  struct Part {
    Formula factor;
    Sum sum;
  };

  /// Takes from each field's load and initial field the short waves that diffusion keeps small. Between walls
  /// the initial field keeps its own.
  ShortWaves(const Problem &problem, const RestState &rest, std::vector<Data> &loads,
             std::vector<Data> &initial);

  bool empty() const { return waves.empty(); }
  const std::vector<Position> &wavevectors() const { return vectors; }

  const std::vector<Source> &sources() const { return waves; }
  /// What the linearisation at rest makes of a wave in field `of`, in the rate of `field`.
  std::complex<double> symbol_at(const Position &k, std::size_t field, std::size_t of,
                                 int least_order = 0) const;

  /// Whether J′ does nothing to a field's waves but carry them along. It then comes from a flux of that
  /// field alone, and diffusion is far quicker than the waves' turning.
  bool only_carries(std::size_t field) const;
  /// Of a derivative of one field's w.
  std::vector<Part> parts(const Symbol &symbol) const;
  /// The sum of its leading parts, or else of its corrections. This must outlive the inputs.
  Formula formula(const Symbol &symbol, bool of_corrections, Inputs &inputs);
  /// The sum is Re Σ c exp(ik·x), for these c. They last until the sum is asked for at another time.
  std::span<const std::complex<double>> coefficients(const Sum &sum, double t);

private:
  struct Latest {
    double time = std::numeric_limits<double>::quiet_NaN();
    std::vector<std::complex<double>> coefficients{};
    std::optional<Formula> input{};
  };

  bool is_damped(const Position &k, std::size_t field) const;
  /// Whether the grid can hold the wave, and J′ at the start would outweigh its decay.
  bool is_better_on_grid(const Position &k, std::size_t field, const RestState &rest) const;
  void take(std::vector<PlaneWave> &from, std::size_t field, bool is_initial, const RestState &rest);

  /// For each field, the Jacobian at rest, and the J′ of the symbols that have waves.
  std::vector<std::map<Symbol, double>> at_rest;
  std::vector<std::map<Symbol, Formula>> departures;
  std::vector<Source> waves;
  std::vector<Position> vectors;
  /// For each wave and field, the rate of its memory.
  std::vector<std::vector<std::complex<double>>> rates;
  WaveBasis basis;
  std::map<Sum, Latest> latest;
};

} // namespace holistic
