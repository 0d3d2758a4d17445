// Grids and halos with two and three axes, against the definition of each value.

#include "grid/halo.h"
#include "parallel/ranks.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace holistic;

namespace {

/// Some of them have fewer points than there are ranks, or than a halo is wide.
std::vector<Grid> seeded_grids() {
  std::mt19937 random(7);
  std::vector<Grid> grids;
  for (int i = 0; i < 60; ++i) {
    std::vector<Axis> axes(1 + i % 3);
    for (Axis &axis : axes)
      axis = {.n_elements = std::int64_t(1 + random() % (i < 24 ? 2 : 24)), .periodic = random() % 2 == 0};
    grids.emplace_back(axes, i % 2 == 0 ? Form::grid_value : Form::finite_volume, MPI_COMM_WORLD);
  }
  return grids;
}

double value_at(const Grid &grid, GridPoint point, std::size_t field) {
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis) {
    const std::int64_t image = wrap(point[axis], grid.all()[axis].end());
    if (image != point[axis] && !grid.axes[axis].periodic)
      return 0;
    point[axis] = image;
  }
  return double(1 + point[0] + 100 * point[1] + 10'000 * point[2] + 1'000'000 * field);
}

void expect_one_owner_each(const Grid &grid) {
  std::vector<int> n_owners(grid.all().size());
  for_each_point(grid.owned, [&](const GridPoint &point) { ++n_owners.at(grid.all().offset_of(point)); });
  MPI_Allreduce(MPI_IN_PLACE, n_owners.data(), int(n_owners.size()), MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  BOOST_TEST(std::ranges::count(n_owners, 1) == std::ssize(n_owners));
}

} // namespace

BOOST_AUTO_TEST_CASE(each_point_has_one_owner_and_so_has_each_subgrid_point) {
  bool has_idle_rank = false;
  for (const Grid &grid : seeded_grids()) {
    expect_one_owner_each(grid);
    expect_one_owner_each(grid.subdivided(3));
    has_idle_rank |= grid.dimension() > 1 && grid.owned.size() == 0;
  }
  BOOST_TEST(max_over_ranks(has_idle_rank, MPI_COMM_WORLD) == (n_ranks_of(MPI_COMM_WORLD) > 1));
}

BOOST_AUTO_TEST_CASE(a_bar_is_cut_across_and_a_cube_along_every_axis) {
  const auto n_ranks = std::size_t(n_ranks_of(MPI_COMM_WORLD));
  const Axis short_axis{.n_elements = 6}, long_axis{.n_elements = 240};
  BOOST_TEST(Grid({long_axis, short_axis}, Form::grid_value, MPI_COMM_WORLD).owned[0].size == 240 / n_ranks);
  const Box part = Grid({long_axis, long_axis, long_axis}, Form::grid_value, MPI_COMM_WORLD).owned;
  BOOST_TEST(part.size() * n_ranks == 240U * 240 * 240);
  BOOST_TEST(part[0].size == (n_ranks == 8 ? 120U : 240U));
  BOOST_TEST(part[1].size == part[0].size);
}

BOOST_AUTO_TEST_CASE(a_halo_holds_every_field_on_faces_edges_and_corners) {
  constexpr std::size_t n_fields = 3;
  for (const Grid &grid : seeded_grids())
    for (const int width : {1, 5}) {
      std::vector<double> owned;
      for (std::size_t field = 0; field < n_fields; ++field)
        for_each_point(grid.owned,
                       [&](const GridPoint &point) { owned.push_back(value_at(grid, point, field)); });
      Halo halo(grid, width, n_fields);
      halo.exchange(owned);

      const Box wide = grid.widened(grid.owned, width);
      for (std::size_t field = 0; field < n_fields && !owned.empty(); ++field) {
        std::vector<double> gathered(wide.size(), -1), expected;
        halo.gather(owned, field, wide, gathered.data());
        for_each_point(wide,
                       [&](const GridPoint &point) { expected.push_back(value_at(grid, point, field)); });
        BOOST_TEST((gathered == expected));
      }
    }
}
