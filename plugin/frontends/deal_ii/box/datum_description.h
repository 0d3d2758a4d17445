#pragma once

#include "formulas/expression.h"

#include <holistic/datum.h>

#include <optional>
#include <variant>

namespace holistic {

/// A program's dealii::Function, in any dimension.
class ProgramFunction {
public:
  virtual ~ProgramFunction() = default;

  virtual std::size_t dimension() const = 0;
  /// It throws whatever the function does, and InputError if that is gone.
  virtual double value(const Position &place, double t, std::size_t component) const = 0;
  /// Whether that gives zero where another of its methods does not. One that a program has not overridden is
  /// zero in deal.II's release library.
  virtual bool is_incomplete_at(const Position &place, double t) const = 0;
};

/// A sum of terms.
struct Datum::Description {
  struct Sampled {
    std::shared_ptr<const ProgramFunction> function;
    std::size_t component;
    /// The time that it had when it was given.
    double own_time;
    std::vector<double> events{};
  };
  struct Point {
    std::vector<double> place;
    double strength;
  };
  struct Term {
    std::variant<std::string, Sampled, Point> shape;
    std::size_t component = 0;
    /// Whether the shape is a profile that does not change. Only then may there be a signal.
    bool is_separable = false;
    std::function<double(double)> signal{};
  };

  /// It is 0 for a zero that suits any fields.
  std::size_t n_components = 0;
  std::vector<Term> terms{};
};

} // namespace holistic
