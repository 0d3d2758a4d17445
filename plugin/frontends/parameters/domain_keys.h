#pragma once

#include "frontends/parameters/setup.h"

namespace holistic {

/// Notes the file's axes and fields in its Reading, as every formula's names depend on them. It declares no
/// key.
void look_ahead(Parameters &root);

/// The box, its grid and its walls. The equation must have been read. One of the paper's models is fixed: it
/// belongs to its grid.
void read_domain(Parameters keys, Setup &setup, bool is_fixed_model);

/// Reads `boundary`, once the axes are known.
void read_boundary(Parameters &domain, Setup &setup);

/// The keys of the low and the high side of each axis.
inline constexpr std::array<std::array<const char *, 2>, max_dimension> side_names{
    {{"left", "right"}, {"bottom", "top"}, {"back", "front"}}};

} // namespace holistic
