#include "parallel/memory.h"

#include "parallel/ranks.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace holistic {

namespace {

/// The memory of this node, or of the job's control group on it.
double node_memory() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  std::filesystem::path group = "/";
  for (std::string line; std::getline(groups, line);)
    if (line.starts_with("0::/"))
      group = line.substr(3);
  for (bool is_top = false; !is_top; group = group.parent_path()) {
    is_top = !group.has_relative_path();
    if (double limit = 0; std::ifstream("/sys/fs/cgroup" / group.relative_path() / "memory.max") >> limit)
      bytes = std::min(bytes, limit);
  }
  return bytes;
}

} // namespace

double memory_of_rank(MPI_Comm communicator) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  double bytes = node_memory() / n_ranks_of(node);
  MPI_Comm_free(&node);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return -max_over_ranks(-bytes, communicator);
}

} // namespace holistic
