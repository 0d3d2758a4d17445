#include "deal_ii/starts.h"

#include <algorithm>
#include <string_view>

namespace holistic {

namespace {

constexpr int same_storage = 1;
constexpr int same_contents = 2;

std::size_t fingerprint_of(std::span<const double> vector) {
  return std::hash<std::string_view>()({reinterpret_cast<const char *>(vector.data()), vector.size_bytes()});
}

} // namespace

std::vector<int> Starts::likenesses(std::span<const double> vector) const {
  const std::size_t fingerprint = fingerprint_of(vector);
  std::vector<int> found;
  found.reserve(entries.size());
  for (const Entry &entry : entries)
    found.push_back((vector.empty() || entry.storage == vector.data() ? same_storage : 0) |
                    (entry.fingerprint == fingerprint ? same_contents : 0));
  MPI_Allreduce(MPI_IN_PLACE, found.data(), static_cast<int>(found.size()), MPI_INT, MPI_BAND, communicator);
  return found;
}

void Starts::tie(std::span<const double> vector, Start start) {
  const std::vector<int> found = likenesses(vector);
  for (std::size_t i = entries.size(); i-- > 0;)
    if ((found[i] & same_storage) != 0)
      entries.erase(entries.begin() + static_cast<std::ptrdiff_t>(i));
  entries.push_back({vector.data(), fingerprint_of(vector), std::move(start)});
}

Start Starts::of(std::span<const double> vector) const {
  if (entries.size() <= 1)
    return latest();
  const std::vector<int> found = likenesses(vector);
  return entries.rbegin()[std::max_element(found.rbegin(), found.rend()) - found.rbegin()].start;
}

bool Starts::share_their_time() const {
  return std::ranges::all_of(
      entries, [&](const Entry &entry) { return entry.start.time == entries.front().start.time; });
}

} // namespace holistic
