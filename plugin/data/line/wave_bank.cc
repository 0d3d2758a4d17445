#include "data/line/wave_bank.h"

#include "data/line/kernels.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

constexpr auto block_size = static_cast<std::int64_t>(wave_block_size);

/// Blocks start at multiples of their size in the wrapped index, so that no value depends on the window.
class WaveBank final : public ProjectedSource {
public:
  WaveBank(const Domain &domain, Window window, const std::vector<Wave> &waves,
           const std::vector<std::vector<std::complex<double>>> &responses)
      : n_fields(responses.size()), spare(n_fields, {0, wave_block_size}) {
    for (std::size_t w = 0; w < waves.size(); ++w) {
      Member member = place_on_grid(waves[w], domain);
      for (const auto &field : responses)
        member.responses.push_back(waves[w].amplitude * field[w]);
      members.push_back(std::move(member));
    }
    n_padded = (angles.size() + simd_padding - 1) / simd_padding * simd_padding;
    coefficients.resize(2 * n_padded * n_fields);
    scratch.resize(coefficients.size());
    tabulate();
    cut_into_pieces(domain, window);
  }

  void evaluate(double t, Fields &amplitudes) override {
    if (n_fields == 0)
      return;
    set_coefficients(t);
    const Piece *in_spare = nullptr;
    const Window wanted = amplitudes.window();
    auto piece = std::partition_point(pieces.begin(), pieces.end(),
                                      [&](const Piece &p) { return p.points.end() <= wanted.first; });
    for (; piece != pieces.end() && piece->points.first < wanted.end(); ++piece) {
      const std::int64_t first = std::max(piece->points.first, wanted.first);
      const std::int64_t size = std::min(piece->points.end(), wanted.end()) - first;
      if (size == block_size) {
        sum_block(*piece, amplitudes, first);
        continue;
      }
      if (!in_spare || in_spare->block != piece->block)
        sum_block(*piece, spare, 0);
      in_spare = &*piece;
      for (std::size_t f = 0; f < n_fields; ++f)
        std::copy_n(spare.at(f, piece->offset + first - piece->points.first), size, amplitudes.at(f, first));
    }
  }

  bool evaluates_parts() const override { return true; }

private:
  /// A wave, and the angle per point that it shares with its aliases. A mirrored one has the opposite angle.
  struct Member {
    std::size_t angle;
    bool mirrored;
    double frequency;
    double phase;
    std::vector<std::complex<double>> responses{};
  };

  /// Points of the window that lie in one block, from `offset` in it on.
  struct Piece {
    Window points;
    std::int64_t block;
    std::int64_t offset;
  };

  Member place_on_grid(const Wave &wave, const Domain &domain) {
    const double per_point = wave.wavenumber * domain.spacing();
    const double angle = std::remainder(per_point, 2 * std::numbers::pi);
    const double rounding = 8 * std::numeric_limits<double>::epsilon() * std::abs(per_point);
    const auto alias = std::find_if(angles.begin(), angles.end(), [&](double other) {
      return std::abs(other - std::abs(angle)) <= rounding;
    });
    const auto index = static_cast<std::size_t>(alias - angles.begin());
    if (index == angles.size())
      angles.push_back(std::abs(angle));
    return {index, angle < 0, wave.frequency, wave.phase + wave.wavenumber * domain.left};
  }

  void tabulate() {
    for (const double angle : angles)
      for (const bool odd : {false, true})
        for (std::size_t i = 0; i < wave_block_size / 2; ++i) {
          const double phase = angle * (static_cast<double>(i) + 0.5);
          table.push_back(odd ? std::sin(phase) : std::cos(phase));
        }
  }

  void cut_into_pieces(const Domain &domain, Window window) {
    for (std::int64_t point = window.first; point < window.end(); point = pieces.back().points.end()) {
      const std::int64_t index = domain.periodic() ? wrap(point, domain.n_elements) : point;
      const std::int64_t offset = wrap(index, block_size);
      const std::int64_t size = std::min({block_size - offset, window.end() - point,
                                          domain.periodic() ? domain.n_elements - index : block_size});
      pieces.push_back({{point, static_cast<std::size_t>(size)}, index - offset, offset});
    }
    phasors.resize(2 * n_padded * pieces.size());
    for (std::size_t p = 0; p < pieces.size(); ++p)
      for (std::size_t w = 0; w < angles.size(); ++w) {
        const double phase = angles[w] * (static_cast<double>(pieces[p].block) + (block_size - 1) / 2.);
        phasors[2 * n_padded * p + w] = std::cos(phase);
        phasors[2 * n_padded * p + n_padded + w] = std::sin(phase);
      }
  }

  // Im[c exp(−iθj)] = Im[−conj(c) exp(iθj)].
  void set_coefficients(double t) {
    std::fill(coefficients.begin(), coefficients.end(), 0.);
    for (const Member &member : members) {
      const std::complex<double> turn = std::polar(1., member.frequency * t + member.phase);
      for (std::size_t f = 0; f < n_fields; ++f) {
        const std::complex<double> c = member.responses[f] * turn;
        coefficients[2 * n_padded * f + member.angle] += member.mirrored ? -c.real() : c.real();
        coefficients[2 * n_padded * f + n_padded + member.angle] += c.imag();
      }
    }
  }

  void sum_block(const Piece &piece, Fields &to, std::int64_t first) {
    const auto index = static_cast<std::size_t>(&piece - pieces.data());
    kernel({.n_fields = n_fields,
            .n_waves = angles.size(),
            .n_padded = n_padded,
            .coefficients = coefficients.data(),
            .phasors = phasors.data() + 2 * n_padded * index,
            .table = table.data(),
            .scratch = scratch.data(),
            .out = to.at(0, first),
            .out_stride = to.stride()});
  }

  std::size_t n_fields;
  std::size_t n_padded = 0;
  std::vector<Member> members;
  std::vector<double> angles;
  std::vector<Piece> pieces;
  AlignedVector table, phasors, coefficients, scratch;
  Fields spare;
  void (*kernel)(const WaveBlock &) = HOLISTIC_DISPATCH(active_isa(), sum_waves);
};

} // namespace

std::unique_ptr<ProjectedSource>
make_wave_bank(const Domain &domain, Window window, const std::vector<Wave> &waves,
               const std::vector<std::vector<std::complex<double>>> &responses) {
  return std::make_unique<WaveBank>(domain, window, waves, responses);
}

} // namespace holistic
