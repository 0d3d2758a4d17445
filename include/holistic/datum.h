#pragma once

#include <holistic/deal_ii_types.h>
#include <holistic/features.h>

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <typeinfo>
#include <vector>

namespace holistic {

/// A class that is derived from `dealii::Function<2>` or `<3>`.
template <typename Function>
concept FunctionOnBox = std::derived_from<Function, dealii::Function<2, double>> ||
    std::derived_from<Function, dealii::Function<3, double>>;

/// A function of position and time on a box: a forcing, an initial field, or what a wall prescribes. It has
/// one component, or one for each field. It never changes, and copies are cheap.
///
/// A formula is searched for its waves, jumps and peaks, and is the fastest kind. A `dealii::Function` can
/// only be sampled, so a peak narrower than a tenth of a cell may be lost. It must depend on its position and
/// its time alone, and be defined on the whole box on every rank.
class Datum {
public:
  /// Zero, for any number of fields.
  Datum();
  /// A number.
  template <typename Number>
  requires std::is_arithmetic_v<Number> Datum(Number value) : Datum(number(static_cast<double>(value))) {}
  /// A formula in `x`, `y`, `z`, `t` and the equation's constants. A wall's flux may hold the fields too.
  Datum(std::string formula);
  /// Likewise.
  Datum(const char *formula) : Datum(std::string(formula)) {}

  /// Keeps a copy of the function. One that cannot be copied, or is known only by a base class, must outlive
  /// the operator, whose calls are refused once it is gone. Its time is set for each value, and put back.
  template <FunctionOnBox Function>
  Datum(const Function &function) : Datum(kept(function)) {}
  /// Shares the function's ownership.
  template <FunctionOnBox Function>
  Datum(std::shared_ptr<Function> function) : Datum(of<Function::dimension>(std::move(function), false)) {}

  /// `strength` times a delta function, at a place with a coordinate for each axis.
  static Datum point(const std::vector<double> &place, double strength = 1);
  /// f(x) g(t), where f is `profile` as it is now, and an empty signal is 1. It is projected once, and so is
  /// far cheaper than a function that may change. with_features() names the signal's events.
  static Datum separable(const Datum &profile, const std::function<double(double t)> &signal = {});
  /// One for each field.
  static Datum components(const std::vector<Datum> &each);

  /// The same, with the times at which its functions jump or have a short pulse. Steps end on those.
  Datum with_events(const std::vector<double> &times) const;

  /// The sum of two with the same number of components.
  friend Datum operator+(const Datum &first, const Datum &second);

  /// The library's record of a datum.
  struct Description;
  /// For the library's use.
  const Description &description() const { return *contents; }

private:
  explicit Datum(Description description);
  static Datum number(double value);
  /// A function that is not a copy is left at its own time.
  template <int dim>
  static Datum of(std::shared_ptr<const dealii::Function<dim, double>> function, bool is_copy);

  template <typename Function>
  static Datum kept(const Function &function) {
    if constexpr (std::is_copy_constructible_v<Function>)
      if (typeid(function) == typeid(Function))
        return of<Function::dimension>(std::make_shared<Function>(function), true);
    return of<Function::dimension>({std::shared_ptr<void>(), &function}, false);
  }

  std::shared_ptr<const Description> contents;
};

} // namespace holistic
