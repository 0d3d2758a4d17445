#include "grid/halo.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"

#include <boost/test/unit_test.hpp>

#include <numeric>

#include <numeric>

using namespace holistic;

BOOST_AUTO_TEST_CASE(halo_holds_the_neighbours_for_any_size) {
  constexpr int width = 4;
  for (const bool periodic : {true, false})
    for (const std::int64_t n_elements : {1, 2, 3, 17, 40}) {
      Domain domain{.n_elements = n_elements};
      if (!periodic)
        domain.boundaries.emplace();
      const Layout layout(domain, Form::grid_value, MPI_COMM_WORLD);
      std::vector<double> owned(layout.owned.size);
      std::iota(owned.begin(), owned.end(), layout.owned.first + 1);

      Halo halo(layout, width);
      halo.exchange(owned);
      const Window window = layout.owned.widened(width);
      std::vector<double> values(window.size);
      halo.gather(owned, -width, window.size, values.data());

      for (auto point = window.first; point < window.end() && !owned.empty(); ++point) {
        const auto image = wrap(point, layout.n_points());
        BOOST_TEST(values[point - window.first] == (periodic || image == point ? image + 1 : 0));
      }
      if (n_elements == 40)
        BOOST_TEST(halo.n_messages() <= 2U);
    }
}

BOOST_AUTO_TEST_CASE(a_letter_of_many_messages_arrives_whole) {
  const int rank = rank_of(MPI_COMM_WORLD);
  std::vector<Message> messages;
  if (rank == 0)
    messages.push_back({7, std::vector<double>(2'500'000)});
  for (Message &message : messages)
    std::iota(message.numbers.begin(), message.numbers.end(), 0.);
  const int last = n_ranks_of(MPI_COMM_WORLD) - 1;
  messages = deliver(
      messages, [last](int) { return last; }, MPI_COMM_WORLD);
  BOOST_TEST_REQUIRE(messages.size() == (rank == last ? 1U : 0U));
  for (const Message &message : messages)
    BOOST_TEST((message.numbers.back() == 2'499'999 && std::ranges::is_sorted(message.numbers)));
}
