#pragma once

#include <filesystem>
#include <optional>

namespace holistic {

/// What the unknowns of a scheme stand for.
enum class Form {
  grid_value,   ///< One amplitude at each grid point X_j.
  finite_volume ///< The average of u over each cell [X_j, X_{j+1}].
};

/// The modes in which an element expands the forcing, with ξ = (x − X_j)/H.
enum class Projection {
  whole_element, ///< Every generalised eigenmode on |ξ| < 1.
  half_element   ///< Those of Bunder and Roberts, on |ξ| < ½. Inaccurate for forcing shorter than the grid.
};

/// How the terms quadratic in the forcing enter the evolution.
enum class Quadratic {
  strong, ///< As derived, with their fast memories.
  weak,   ///< Replaced by their long-time drift and noise. For waves and white noise.
  drift   ///< Their long-time drift alone, which is cheaper to derive. For waves and white noise.
};

/// The models that Bunder and Roberts print, each derived with their modes and truncation.
enum class Preset {
  none,             ///< Use the other options.
  paper_low_order,  ///< Nearest neighbours, three modes, and the leading drift.
  paper_strong,     ///< Three modes, quadratic in the forcing, to total order 2 in γ and α.
  paper_single_mode ///< Forcing in the mode sin πξ, resolved in eight modes.
};

/// Chooses a closure. It is a series in the coupling γ, the nonlinearity α and the forcing ε.
struct HolisticOptions {
  std::optional<Form> form{}; ///< By default that of the grid's finite element, or else grid values.
  int width = 3;              ///< The highest power of γ, and the stencil's reach to each side.
  int nonlinear_order = 2;    ///< The highest power of α.
  int forcing_order = 1;      ///< The highest power of ε: 1 or 2.
  Quadratic quadratic = Quadratic::strong; ///< The form of the ε² terms.
  int highest_mode = 2;                    ///< Subgrid modes up to cos kπξ and sin kπξ for this k.
  Projection projection = Projection::whole_element; ///< The family of those modes.
  std::optional<int>
      total_order{};            ///< If set, keeps γ^a α^b for a + b up to this, in place of the two above.
  Preset preset = Preset::none; ///< If set, decides the truncation and the modes.
  std::filesystem::path closure{}; ///< If set, the closure is read from this file instead of derived.
  double coupling = 1;             ///< γ in [0, 1]. The PDE is recovered at 1.
  bool shock_blend = true;         ///< Falls back on a robust scheme wherever the series fails.
  int refinement = 2;              ///< For a lattice, its points to each grid spacing of the next level.
  int levels = 1;                  ///< For a lattice, how often the fine-to-coarse map is applied.
  /// For a diffusivity D(u), the value about which the forced terms expand. By default it is midway
  /// between the extremes of D on the first field that is projected or interpolated, with its boundary
  /// values.
  std::optional<double> reference_diffusivity{};

  /// Whether every option is the same.
  bool operator==(const HolisticOptions &) const = default;
};

} // namespace holistic
