#include "kernels/line_sums.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <vector>

using namespace holistic;

namespace {

/// Stencils of any length along and across some lines, with gaps, among terms that have no neighbours.
struct RandomSums {
  explicit RandomSums(unsigned seed) : generator(seed), size(1 + below(80)), n_lines(1 + below(11)) {
    const std::ptrdiff_t stride = static_cast<std::ptrdiff_t>(size + below(12));
    for (int n_stencils = seed % 16 == 0 ? 70 : 1 + static_cast<int>(below(5)); n_stencils > 0;
         --n_stencils) {
      const std::ptrdiff_t step = std::array<std::ptrdiff_t, 5>{1, 1, stride, stride, -1}[below(5)];
      std::vector<std::ptrdiff_t> offsets{0};
      for (std::size_t n_more = below(12); n_more > 0; --n_more)
        offsets.push_back(offsets.back() + step * std::array{1, 1, 1, 1, 2, 3}[below(6)]);
      // No more padding than is promised, so that the sanitizer sees any reading beyond it.
      const auto [low, high] = std::ranges::minmax(offsets);
      const std::size_t padded = (size + simd_padding - 1) / simd_padding * simd_padding;
      const double *in =
          arrays.emplace_back(numbers(high - low + (n_lines - 1) * stride + padded)).data() - low;
      for (const std::ptrdiff_t offset : offsets)
        terms.push_back({in + offset, stride, numbers(1).front()});
    }
  }

  std::size_t below(std::size_t end) { return generator() % end; }

  std::vector<double> numbers(std::size_t count) {
    std::vector<double> values(count);
    std::ranges::generate(values, [&] { return std::uniform_real_distribution(-1., 1.)(generator); });
    return values;
  }

  /// Their results have a gap after each line.
  LineSums sums() const {
    return {terms.data(), terms.size(), size, n_lines, static_cast<std::ptrdiff_t>(size + 1)};
  }
  std::vector<double> results() { return numbers(n_lines * (size + 1)); }
  bool is_gap(std::size_t at) const { return at % (size + 1) == size; }

  double added_to(double total, std::size_t at) const {
    for (const LineTerm &term : terms)
      total = std::fma(term.weight, term.in[at / (size + 1) * term.stride + at % (size + 1)], total);
    return total;
  }

  std::mt19937 generator;
  std::size_t size, n_lines;
  std::vector<std::vector<double>> arrays;
  std::vector<LineTerm> terms;
};

template <typename Check>
void for_each_case(const Check &check) {
  for (const Isa isa : {Isa::scalar, Isa::baseline, Isa::avx2, Isa::avx512})
    for (unsigned seed = 0; seed < 200 && is_supported(isa); ++seed)
      BOOST_TEST_CONTEXT(name(isa) << ", seed " << seed) {
        RandomSums random(seed);
        check(isa, random);
      }
}

} // namespace

BOOST_AUTO_TEST_CASE(sums_take_their_terms_in_order_and_write_only_their_lines) {
  for_each_case([](Isa isa, RandomSums &random) {
    const bool adds = random.below(2) == 0;
    const std::vector<double> before = random.results();
    std::vector<double> out = before;
    HOLISTIC_DISPATCH(isa, sum_lines)(random.sums(), out.data(), adds);
    double error = 0;
    for (std::size_t at = 0; at < out.size(); ++at)
      error +=
          std::abs(out[at] - (random.is_gap(at) ? before[at] : random.added_to(adds ? before[at] : 0, at)));
    // The slower sets may round each product.
    BOOST_TEST(error <= (isa >= Isa::avx2 ? 0 : 1e-10));
  });
}

BOOST_AUTO_TEST_CASE(four_updates_make_a_classical_runge_kutta_step) {
  for_each_case([](Isa isa, RandomSums &random) {
    constexpr double step = 0.3;
    const std::vector<double> before = random.results();
    std::vector<double> expected = before;
    std::vector states(4, before);
    for (std::size_t stage = 0; stage < 4; ++stage) {
      // Each stage has its own rates.
      for (LineTerm &term : random.terms)
        term.weight = random.numbers(1).front();
      for (std::size_t at = 0; at < before.size(); ++at)
        expected[at] += random.is_gap(at) ? 0 : step / std::array{6, 3, 3, 6}[stage] * random.added_to(0, at);
      double *u = states[0].data();
      HOLISTIC_DISPATCH(isa, update_lines)
      (random.sums(),
       stage < 3 ? LineUpdate{u, stage < 2 ? step / 2 : step, states[stage + 1].data(), {}, u, 0}
                 : LineUpdate{u, step / 6, u, {states[1].data(), states[2].data(), states[3].data()}, u, 0});
    }
    double error = 0;
    for (std::size_t at = 0; at < before.size(); ++at)
      error += std::abs(states[0][at] - expected[at]);
    BOOST_TEST(error < 1e-10);
  });
}
