#pragma once

#include <holistic/features.h>
#include <holistic/wave.h>

#include <array>
#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

/// @cond
namespace dealii {
template <int dim, typename RangeNumberType>
class Function;
}
/// @endcond

namespace holistic {

/// Chaotic forcing by ξ(t) of Lorenz systems: ξ' = 10(η − ξ), η' = ξ(28 − ζ) − η, ζ' = ξη − 8ζ/3.
struct LorenzOptions {
  std::uint64_t seed = 1; ///< Chooses the unit Gaussian that is added to each system's initial ζ.
  /// The spacings of a fine mesh over the domain, with a system at each point. The forcing is linear between.
  std::int64_t n_points = 32;
  std::string
      profile{}; ///< If given, a formula in x. The forcing is then this times the ξ of a single system.
  std::array<double, 3> initial{5, 8, 10}; ///< ξ, η and the mean of ζ at t = 0, each within ±100.
  double speed = 1;                        ///< The systems' time for each unit of the PDE's.
};

/// How white noise that multiplies u is read. The two agree for noise that is simply added.
enum class Calculus {
  stratonovich, ///< As the limit of smooth noise. With noise that is white in x, fine grids have no limit.
  ito           ///< Independent of the present u, so that it adds nothing to the mean.
};

/// The forcing φ(x, t) of an equation. It is immutable and cheap to copy, and can serve several operators.
/// Each function that makes one throws InputError for bad arguments.
///
/// A formula is searched for its switches and pulses. A C++ function is opaque, and can only be sampled: name
/// its short events and narrow places as Features, or they may be missed.
class Forcing {
public:
  /// No forcing.
  Forcing() = default;

  /// The sum of the waves a sin(kx + ωt + phase). It is projected exactly, and is the cheapest kind.
  Forcing(const std::vector<Wave> &waves);

  /// A function of x and of its own time, which is set for each evaluation and then put back. deal.II passes
  /// the time only through `set_time()`, so that is called on a const function too. The function must outlive
  /// every copy of this forcing, and be defined on the whole domain on every rank.
  Forcing(const dealii::Function<1, double> &function, Features features = {});

  /// A temporary function would not outlive the forcing.
  Forcing(const dealii::Function<1, double> &&function, Features features = {}) = delete;
  /// Shares the function's ownership.
  template <std::derived_from<dealii::Function<1, double>> Function>
  Forcing(std::shared_ptr<Function> function, Features features = {})
      : Forcing(shared(std::move(function), std::move(features))) {}

  /// φ = function(x, t), projected by quadrature that adapts to it. Its values must depend on x and t alone.
  /// with_features() names its features.
  static Forcing function(std::function<double(double x, double t)> function);

  /// A formula in `x`, `t` and the `constants`, such as "cos(2*x) * sin(3*t)".
  static Forcing expression(const std::string &formula, const std::map<std::string, double> &constants = {});

  /// A source at one place: φ = strength(t) δ(x − at). The strength is a formula in `t` and the `constants`.
  static Forcing point(double at, const std::string &strength,
                       const std::map<std::string, double> &constants = {});
  /// Likewise for a function of time, whose events with_features() can name.
  static Forcing point(double at, const std::function<double(double t)> &strength);

  /// Lorenz systems. They have their own clock, so the forcing does not depend on the time step.
  static Forcing lorenz(const LorenzOptions &options = {});

  /// White noise with E[φ(x, t) φ(y, s)] = δ(x − y) δ(t − s), held constant on each [n step, (n + 1) step).
  /// Time steps must not straddle those intervals. Itô's calculus needs Operator::advance(), or a stepper
  /// that is made for it.
  static Forcing white_noise(double step, std::uint64_t seed = 1, Calculus calculus = Calculus::stratonovich);

  /// Values from a CSV file, interpolated linearly. Its header is `t,x,phi`, or `t` and then the x of each
  /// column. Evaluating it outside the table's times throws RunError.
  static Forcing table(const std::filesystem::path &file);

  /// The sum of two forcings.
  friend Forcing operator+(const Forcing &first, const Forcing &second);
  /// The forcing times a number, such as ε.
  friend Forcing operator*(double factor, const Forcing &forcing);

  /// Whether there is any forcing.
  explicit operator bool() const { return implementation != nullptr; }

  /// The library's record of a forcing.
  struct Description;

  /// For the library's use.
  const Description &description() const;

private:
  explicit Forcing(Description description);
  static Forcing shared(std::shared_ptr<const dealii::Function<1, double>> function, Features features);

  std::shared_ptr<const Description> implementation;
};

} // namespace holistic
