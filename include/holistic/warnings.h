#pragma once

#include <string>
#include <vector>

namespace holistic {

/// While it lives, Holistic's warnings on this thread are added to a list on every rank, and not printed on
/// standard error. If several live, the latest takes them.
class WarningCollector {
public:
  /// The list must outlive it.
  explicit WarningCollector(std::vector<std::string> &list);
  WarningCollector(const WarningCollector &) = delete;
  WarningCollector &operator=(const WarningCollector &) = delete;
  ~WarningCollector();

private:
  std::vector<std::string> *earlier;
};

} // namespace holistic
