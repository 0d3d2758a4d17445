#pragma once

#include "data/data.h"

#include <holistic/forcing.h>

namespace holistic {

struct Forcing::Description : Data {};

} // namespace holistic
