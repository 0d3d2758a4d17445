#pragma once

// To be removed once nothing includes it.
#include "grid/ranks.h"
