#include "grid/halo.h"

#include <boost/test/unit_test.hpp>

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
