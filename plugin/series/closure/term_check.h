#pragma once

#include "series/closure/closure.h"

namespace holistic {

/// What the terms of one series may refer to. Kernels index arrays by these, so a file is held to them.
class TermCheck {
public:
  /// `side` is 0 or 1 for an element `site` places from the left or the right boundary.
  TermCheck(const Specification &specification, bool is_field, std::optional<std::size_t> side, int site);

  /// Throws InputError with the cause.
  void operator()(Order order, const Term &term) const;

private:
  bool allows(Power power) const;
  bool allows(Convolution convolution) const;

  const Specification &specification;
  bool is_field;
  bool is_edge;
  int n_amplitudes;
  int least_offset;
  int greatest_offset;
};

} // namespace holistic
