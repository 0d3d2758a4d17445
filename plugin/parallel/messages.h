#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <vector>

namespace holistic {

/// Some numbers on a subject, such as a cell. Indices travel as doubles, which hold them exactly.
struct Message {
  int subject;
  std::vector<double> numbers;
};

using Owners = std::function<int(int subject)>;

/// Takes each message to the owner of its subject, and returns those for this rank. Collective.
std::vector<Message> deliver(const std::vector<Message> &messages, const Owners &owner_of,
                             MPI_Comm communicator);

/// Has the owner of each subject `answer`. Collective.
std::vector<Message> ask(std::span<const int> subjects, const Owners &owner_of,
                         const std::function<std::vector<double>(int subject)> &answer,
                         MPI_Comm communicator);

/// Every rank's numbers, one rank after another. Collective.
std::vector<double> from_all_ranks(std::span<const double> own, MPI_Comm communicator);

void sum_over_ranks(std::span<double> values, MPI_Comm communicator);
double sum_over_ranks(double value, MPI_Comm communicator);
/// It wraps round, so hashes that are summed do not depend on how they are spread.
std::uint64_t sum_over_ranks(std::uint64_t value, MPI_Comm communicator);

/// The sum over the ranks that come before this one.
int sum_before(int value, MPI_Comm communicator);

/// The object with this key, if these ranks still hold one, and otherwise a new one. The members of an
/// ensemble share their large parts through it. Every rank must keep and drop such objects alike.
template <typename Object, typename Make>
std::shared_ptr<const Object> shared_by_key(std::uint64_t key, MPI_Comm communicator, const Make &make) {
  static std::map<std::pair<std::uint64_t, MPI_Comm>, std::weak_ptr<const Object>> known;
  std::erase_if(known, [](const auto &entry) { return entry.second.expired(); });
  std::shared_ptr<const Object> object = known[{key, communicator}].lock();
  if (!object) {
    object = make();
    known[{key, communicator}] = object;
  }
  return object;
}

} // namespace holistic
