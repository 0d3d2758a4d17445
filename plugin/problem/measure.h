#pragma once

#include "formulas/formula.h"

namespace holistic {

/// A number that a run reports of its fine field.
struct Measure {
  /// A flow is the total into the domain. A gross flow counts it as positive wherever it leaves, too.
  enum class Kind { probe, maximum, minimum, mean, integral, flow, gross_flow };

  std::string name;
  Kind kind = Kind::probe;
  /// Both are in position, time, the fields and their first derivatives. The region is where the second is
  /// not zero, but for any holes. If that has no volume, it is the part of the walls.
  Formula formula{}, where = 1;
  Position at{};
  /// For a flow. The walls go by their names.
  std::size_t field = 0;
  std::vector<std::string> walls{};

  bool is_flow() const { return kind >= Kind::flow; }
  bool is_extreme() const { return kind == Kind::maximum || kind == Kind::minimum; }
  bool has_fixed_region() const { return where.is_given() && !where.depends_on_time(); }
};

} // namespace holistic
