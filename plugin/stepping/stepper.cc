#include "stepping/stepper.h"

namespace holistic {

std::map<std::string, const TimeMethod *> &time_methods() {
  static std::map<std::string, const TimeMethod *> all;
  return all;
}

} // namespace holistic
