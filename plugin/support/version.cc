#include "support/version.h"

namespace holistic {

std::string version() {
  return HOLISTIC_VERSION;
}

} // namespace holistic
