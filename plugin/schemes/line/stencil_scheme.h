#pragma once

#include "grid/halo.h"
#include "kernels/stage_update.h"
#include "schemes/line/monitor.h"

#include <array>

namespace holistic {

/// Consecutive points at which a stencil is applied.
struct LineBlock {
  double time;
  /// Its indices are not wrapped, and may lie in the halo or beyond a boundary.
  Window points;
  /// The state from the first point on. It extends by the radius to each side, and is padded.
  const double *u;
  /// What compute_forcing() gave for this time.
  const Fields &forcing;
  /// If known, bounds on every value of the state that matters to the result.
  std::optional<std::array<double, 2>> range{};
};

/// A scheme whose rate at a point depends on the state within a fixed radius. This class exchanges halos,
/// caches the forcing, and blocks all four Runge–Kutta stages in cache, so that a subclass is just a stencil.
class StencilScheme : public LineScheme, public FusedStep, public BandedDerivatives, public FaceFluxes {
public:
  /// No block has more points than this.
  static constexpr std::size_t max_block_size = 1024;
  static constexpr int max_radius = 16;

  const Layout &layout() const final { return points; }
  void evaluate(double t, std::span<const double> u, std::span<double> rate) final;
  void fused_rk4_step(const StageTimes &times, double step, std::span<double> u) final;
  int bandwidth() const final { return radius; }
  /// By differences of apply(), unless a subclass knows better.
  void jacobian(double t, std::span<const double> u, std::span<double> rows) override;
  void face_fluxes(double t, std::span<const double> u, std::span<double> fluxes) final;
  Diagnostics diagnose(double t, std::span<const double> u) override;
  double exchange_seconds() const final { return halo.seconds() + step_halo.seconds(); }

protected:
  /// The first of the forcing fields, if there are any, is added to the rate. The others are for apply().
  StencilScheme(const LineProblem &problem, Form form, int radius, std::size_t n_forcing_fields);

  /// In grid-value form, sets out[i] to the rate at each point. In finite-volume form, sets it to the flux
  /// through each point's left face, and one more for the last right face. `out` is padded.
  virtual void apply(const LineBlock &block, double *out) = 0;

  /// Fills the forcing fields for time t, on forcing_window().
  virtual void compute_forcing(double t, Fields &fields) = 0;
  Window forcing_window() const { return points.owned.widened(whole_vectors(3 * radius + 1)); }
  /// Whether compute_forcing() can also fill fields on a part of that window.
  virtual bool computes_forcing_in_parts() const { return false; }
  /// Forgets the cached forcing, which from now on has this many fields.
  void reset_forcing(std::size_t n_fields);

  /// Calls `visit` for blocks that cover the owned points. Collective.
  void for_each_block(double t, std::span<const double> u,
                      const std::function<void(const LineBlock &)> &visit);

  const int radius;
  StateMonitor monitor;

private:
  static int whole_vectors(int n) {
    return (n + int{simd_padding} - 1) / int{simd_padding} * int{simd_padding};
  }

  /// The forcing for the block that starts `offset` points into the owned ones.
  const Fields &forcing_at(double t, std::size_t offset);
  /// The change of an unknown for a difference quotient.
  double perturbation(double t, std::span<const double> u);
  StageUpdate apply_stage(const LineBlock &block, double *sum);
  /// Copies a block and its right halo to the scratch state. Returns their range, away from the rank's end.
  std::optional<std::array<double, 2>> load_block(std::span<const double> u, std::size_t offset);
  void step_block(Window block, const std::array<double, 3> &times,
                  const std::array<const Fields *, 3> &forcing, double step,
                  std::optional<std::array<double, 2>> range, const double *upcoming, double *result);

  struct CachedForcing {
    double time = std::numeric_limits<double>::quiet_NaN();
    std::uint64_t last_use = 0;
    Fields fields;
  };

  Layout points;
  Halo halo;
  Halo step_halo;
  std::size_t n_forcing_fields;
  std::array<CachedForcing, 3> cache;
  std::uint64_t n_cache_uses = 0;
  Fields scratch;
  Isa isa = active_isa();
};

} // namespace holistic
