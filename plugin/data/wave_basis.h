#pragma once

#include "formulas/expression.h"
#include "grid/block.h"

#include <complex>
#include <map>

namespace holistic {

/// The library's product mends infinities, and is several times slower.
inline std::complex<double> times(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Sums plane waves with given wavevectors on blocks. On a square patch of points, such a sum is the product
/// of two small matrices. On a line the rows of a patch lie end to end. Every call must have the same axes.
class WaveBasis {
public:
  explicit WaveBasis(std::vector<Position> wavevectors = {}) : wavevectors(std::move(wavevectors)) {}

  /// Sets the values to Re Σ c exp(ik·x). A value does not depend on the block, which may wrap round.
  void sum(std::span<const std::complex<double>> coefficients, const SamplePoints &points, Block &values);

private:
  /// A wave, or its opposite.
  struct Member {
    std::size_t index;
    bool is_opposite;
    Position wavevector;
  };

  struct Recent {
    Position corner{};
    std::vector<std::complex<double>> coefficients{};
    AlignedVector sums{};
  };

  void tabulate(const std::vector<Axis> &axes);
  void sum_within(std::span<const std::complex<double>> coefficients, const SamplePoints &points,
                  Block &values);
  /// Each member's exp(ik·x) there, until the next call.
  const std::vector<std::complex<double>> &members_at(const Position &corner);
  /// Sums each group along some columns of the patch that has its first point at `corner`.
  void sum_groups(std::span<const std::complex<double>> coefficients, const Position &corner, Window columns,
                  AlignedVector &sums);
  /// The same along the whole first row of a line's patch, unless that is among the recent ones.
  const AlignedVector &sums_on_line(std::span<const std::complex<double>> coefficients,
                                    const Position &corner);
  /// Then sums the groups, on some rows of that patch.
  void sum_rows(const AlignedVector &sums, Window columns, Window rows, double *out,
                std::size_t stride) const;

  std::vector<Position> wavevectors;
  /// The waves of a group look alike from one row to the next. These are the ends of the groups.
  std::vector<Member> members;
  std::vector<std::size_t> ends;
  /// The cosines and the sines of each member along a row, and of each group from row to row.
  AlignedVector along_row, across_rows;
  /// Of a patch, which is narrower on a short axis.
  std::size_t n_columns = 0;
  /// The real and the imaginary part of each group's sum along a row.
  AlignedVector group_sums;
  /// On a line the same patch serves several tiles, and several stages at one time. The latest is first.
  std::vector<Recent> recent = std::vector<Recent>(8);
  /// The first few corners, which are all that a small grid has.
  std::map<Position, std::vector<std::complex<double>>> at_corners;
  std::vector<std::complex<double>> at_other_corner;
  std::vector<double> weights;
  Block scratch;
};

} // namespace holistic
