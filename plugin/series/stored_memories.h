#pragma once

// Memories can be computed again from the forcing, but slow ones would replay most of the run for that.

#include "data/line/memories.h"

namespace holistic {

/// Saves or restores the memories in a source that every rank has, on a window round its own points.
/// Memories that the archive lacks, or has for other rates, are left as they are. Collective.
void archive_memories(Archive &archive, const std::string &name, const Layout &layout,
                      ProjectedSource &source);

/// Likewise for a source at one point, or null on the ranks that do not have it.
void archive_memories_at_point(Archive &archive, const std::string &name, const Layout &layout,
                               std::int64_t point, ProjectedSource *source);

} // namespace holistic
