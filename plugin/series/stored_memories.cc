#include "series/stored_memories.h"

#include "grid/transfer.h"
#include "parallel/ranks.h"

namespace holistic {

namespace {

std::vector<MemoryState *> states_in(ProjectedSource *source) {
  std::vector<MemoryState *> states;
  if (source)
    source->list_memories(states);
  return states;
}

/// Point after point.
std::vector<double> links_on(const Fields &links, Window points) {
  std::vector<double> values;
  values.reserve(points.size * links.n_fields());
  for (std::int64_t point = points.first; point < points.end(); ++point)
    for (std::size_t link = 0; link < links.n_fields(); ++link)
      values.push_back(*links.at(link, point));
  return values;
}

void restore(MemoryState &state, std::span<const double> place, const double *values) {
  if (place[0] != state.signature)
    return;
  state.set_place(place);
  const Window window = state.links.window();
  for (std::int64_t point = window.first; point < window.end(); ++point)
    for (std::size_t link = 0; link < state.links.n_fields(); ++link)
      *state.links.at(link, point) = *values++;
}

} // namespace

void archive_memories(Archive &archive, const std::string &name, const Layout &layout,
                      ProjectedSource &source) {
  // Elements are centred on the faces of a finite-volume grid.
  const Grid grid = layout.grid().subdivided(1);
  for (int number = 0; MemoryState * state : states_in(&source)) {
    const std::string prefix = name + '/' + std::to_string(number++);
    const std::size_t n_links = state->links.n_fields();
    auto place = archive.restores() ? MemoryState::Place{} : state->place();
    archive.shared(prefix + "/place", place);
    if (place[0] != state->signature)
      continue;
    std::vector<double> owned = links_on(state->links, grid.owned[0]);
    archive.distributed(prefix + "/links", grid, n_links, owned);
    if (archive.restores()) {
      Transfer transfer(grid, {Box(state->links.window())}, 1, n_links);
      transfer.exchange(owned);
      restore(*state, place, transfer.values(0).data());
    }
  }
}

void archive_memories_at_point(Archive &archive, const std::string &name, const Layout &layout,
                               std::int64_t point, ProjectedSource *source) {
  const std::vector<MemoryState *> states = states_in(source);
  std::vector<double> values;
  for (const MemoryState *state : states) {
    std::ranges::copy(state->place(), std::back_inserter(values));
    std::ranges::copy(links_on(state->links, state->links.window()), std::back_inserter(values));
  }
  // The last face of a finite-volume grid goes with the cell before it.
  const bool is_owner = contains(layout.owned, std::min(point, layout.n_points() - 1));
  const auto owner =
      static_cast<int>(max_over_ranks(is_owner ? rank_of(layout.communicator) : 0, layout.communicator));
  values.resize(
      static_cast<std::size_t>(max_over_ranks(static_cast<double>(values.size()), layout.communicator)));
  if (values.empty())
    return;
  if (archive.restores())
    std::ranges::fill(values, 0);
  else
    MPI_Bcast(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, owner, layout.communicator);
  archive.shared(name, values);
  std::span<const double> rest = values;
  for (MemoryState *state : archive.restores() ? states : decltype(states){}) {
    constexpr std::size_t place_size = std::tuple_size_v<MemoryState::Place>;
    restore(*state, rest.first(place_size), rest.data() + place_size);
    rest = rest.subspan(place_size + state->links.n_fields() * state->links.window().size);
  }
}

} // namespace holistic
