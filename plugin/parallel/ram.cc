#include "parallel/ram.h"

#include "parallel/ranks.h"
#include "support/infinity.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace holistic {

namespace {

/// The least limit of a control group and of those above it.
double limit_of(const std::filesystem::path &mount, std::filesystem::path group, const char *file) {
  double bytes = infinity;
  for (bool is_top = false; !is_top; group = group.parent_path()) {
    is_top = !group.has_relative_path();
    if (double limit = 0; std::ifstream(mount / group.relative_path() / file) >> limit)
      bytes = std::min(bytes, limit);
  }
  return bytes;
}

} // namespace

// A line is "id:controllers:path". Version 2 names no controllers.
double control_group_memory(const std::filesystem::path &root) {
  const std::filesystem::path mount = root / "sys/fs/cgroup";
  double bytes = limit_of(mount, "/", "memory.max");
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, path;
       std::getline(groups, id, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);)
    if (controllers.empty())
      bytes = std::min(bytes, limit_of(mount, path, "memory.max"));
    else if ((',' + controllers + ',').find(",memory,") != std::string::npos)
      bytes = std::min(bytes, limit_of(mount / controllers, path, "memory.limit_in_bytes"));
  return bytes;
}

double ram_of_rank(MPI_Comm communicator) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double bytes = std::min(physical, control_group_memory()) / n_ranks_of(node);
  MPI_Comm_free(&node);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return -max_over_ranks(-bytes, communicator);
}

} // namespace holistic
