#include "parallel/ghosts.h"

#include "parallel/messages.h"
#include "parallel/ranks.h"

#include <algorithm>

namespace holistic {

namespace {

/// A directory tells who owns a number. The ranks keep its pages in turn.
constexpr int page_size = 4096;

/// The owner of each number, or −1 if it has none.
std::vector<int> owners_of(std::span<const int> ids, const Numbering &owned, MPI_Comm communicator) {
  const Owners keeper = [n_ranks = n_ranks_of(communicator)](int page) { return page % n_ranks; };
  const double rank = rank_of(communicator);
  std::vector<Message> claims;
  for (const auto &[first, size, place] : owned.runs)
    for (int page = first / page_size; page <= (first + static_cast<int>(size - 1)) / page_size; ++page) {
      if (claims.empty() || claims.back().subject != page)
        claims.push_back({page, {}});
      claims.back().numbers.insert(claims.back().numbers.end(), {double(first), double(size), rank});
    }
  std::map<int, std::vector<double>> pages;
  for (const auto &[page, numbers] : deliver(claims, keeper, communicator))
    std::ranges::copy(numbers, std::back_inserter(pages[page]));

  std::vector<int> asked(ids.size()), owners(ids.size(), -1);
  std::ranges::transform(ids, asked.begin(), [](int id) { return id / page_size; });
  sort_once(asked);
  std::map<int, std::pair<int, int>> by_last;
  for (const auto &[page, numbers] : ask(
           asked, keeper, [&](int one) { return pages[one]; }, communicator))
    for (std::size_t k = 0; k < numbers.size(); k += 3)
      by_last[int(numbers[k] + numbers[k + 1] - 1)] = {int(numbers[k]), int(numbers[k + 2])};
  for (std::size_t i = 0; i < ids.size(); ++i)
    if (const auto run = by_last.lower_bound(ids[i]); run != by_last.end() && run->second.first <= ids[i])
      owners[i] = run->second.second;
  return owners;
}

std::vector<Numbering::Run> runs_of(std::span<const int> ids) {
  std::vector<Numbering::Run> runs;
  for (std::uint32_t place = 0; place < ids.size(); ++place)
    if (place > 0 && ids[place] - 1 == ids[place - 1])
      ++runs.back().size;
    else
      runs.push_back({ids[place], 1, place});
  return runs;
}

} // namespace

Numbering::Numbering(std::span<const int> ids) : Numbering(runs_of(ids)) {}

Numbering::Numbering(std::vector<Run> given) : runs(std::move(given)) {
  std::ranges::sort(runs, {}, &Run::first);
}

std::optional<std::uint32_t> Numbering::search(int id) const {
  const auto after = std::ranges::upper_bound(runs, id, {}, &Run::first);
  if (after == runs.begin() || static_cast<std::uint32_t>(id - after[-1].first) >= after[-1].size)
    return std::nullopt;
  latest = static_cast<std::size_t>(after - 1 - runs.begin());
  return after[-1].place + static_cast<std::uint32_t>(id - after[-1].first);
}

void sort_once(std::vector<int> &ids) {
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

Ghosts::Ghosts(std::span<const int> owned, std::span<const int> wanted, MPI_Comm communicator)
    : communicator(communicator), own_rank(rank_of(communicator)), readers{{own_rank}}, owners{{own_rank}} {
  const Numbering numbering(owned);
  std::vector<int> foreign;
  std::vector<std::uint32_t> foreign_places;
  for (std::uint32_t i = 0; i < wanted.size(); ++i)
    if (const auto place = numbering.place_of(wanted[i])) {
      readers.front().places.push_back(*place);
      owners.front().places.push_back(i);
    } else {
      foreign.push_back(wanted[i]);
      foreign_places.push_back(i);
    }
  if (max_over_ranks(foreign.empty() ? 0 : 1, communicator) == 0)
    return;
  std::map<int, std::vector<std::uint32_t>> by_owner;
  for (std::size_t i = 0; const int owner : owners_of(foreign, numbering, communicator))
    by_owner[owner].push_back(foreign_places[i++]);
  by_owner.erase(-1);
  // The asking rank, and then the numbers that it wants.
  std::vector<Message> requests;
  for (auto &[owner, places] : by_owner) {
    std::ranges::transform(
        places, std::back_inserter(requests.emplace_back(Message{owner, {double(own_rank)}}).numbers),
        [&](std::uint32_t place) { return wanted[place]; });
    owners.push_back({owner, std::move(places)});
  }
  for (const auto &[subject, numbers] : deliver(requests, std::identity{}, communicator))
    std::ranges::transform(std::span(numbers).subspan(1),
                           std::back_inserter(readers.emplace_back(Partner{int(numbers.front())}).places),
                           [&](double id) { return numbering.place_of(int(id)).value(); });
}

// The first partner in each list is this rank.
template <bool adds, typename Number>
void Ghosts::move(std::span<const Number> from, const std::vector<Partner> &receivers, std::span<Number> to,
                  const std::vector<Partner> &senders, std::size_t width) const {
  const auto put = [&](const auto *values, std::uint32_t place) {
    for (std::size_t k = 0; k < width; ++k)
      to[place * width + k] = static_cast<Number>(adds ? to[place * width + k] + values[k] : values[k]);
  };
  std::vector<MPI_Request> requests;
  for (const auto &[rank, places, buffer] : std::span(senders).subspan(1)) {
    buffer.resize(places.size() * width);
    MPI_Irecv(buffer.data(), mpi_count(buffer.size()), MPI_DOUBLE, rank, ghost_tag, communicator,
              &requests.emplace_back());
  }
  for (const auto &[rank, places, buffer] : std::span(receivers).subspan(1)) {
    buffer.resize(places.size() * width);
    for (std::size_t i = 0; i < places.size(); ++i)
      for (std::size_t k = 0; k < width; ++k)
        buffer[i * width + k] = from[places[i] * width + k];
    MPI_Isend(buffer.data(), mpi_count(buffer.size()), MPI_DOUBLE, rank, ghost_tag, communicator,
              &requests.emplace_back());
  }
  for (std::size_t i = 0; const std::uint32_t place : senders.front().places)
    put(&from[receivers.front().places[i++] * width], place);
  MPI_Waitall(mpi_count(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (const auto &[rank, places, buffer] : std::span(senders).subspan(1))
    for (std::size_t i = 0; i < places.size(); ++i)
      put(&buffer[i * width], places[i]);
}

void Ghosts::fetch(std::span<const double> owned, std::span<double> wanted, std::size_t width) const {
  move<false>(owned, readers, wanted, owners, width);
}

void Ghosts::fetch(std::span<const float> owned, std::span<float> wanted, std::size_t width) const {
  move<false>(owned, readers, wanted, owners, width);
}

void Ghosts::add_up(std::span<const double> wanted, std::span<double> owned) const {
  move<true>(wanted, owners, owned, readers, 1);
}

void Ghosts::collect(std::span<const double> wanted, std::span<double> owned) const {
  std::ranges::fill(owned, 0.);
  add_up(wanted, owned);
}

} // namespace holistic
