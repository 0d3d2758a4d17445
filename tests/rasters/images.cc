// TIFF and PNG, as other programs write them.

#include "data/rasters/sources.h"
#include "frontends/parameters/setup.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"

#include <random>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

fs::path image(const std::string &name) {
  return source_path("tests/data/images/" + name);
}

/// The samples count their pixels from the top left, modulo 251.
void expect_counts(const std::vector<fs::path> &files, int n_pages,
                   const std::function<double(int)> &stored) {
  const std::size_t dimension = n_pages > 1 ? 3 : 2;
  Raster &raster = Raster::define(open_raster(files, "", dimension, {}), dimension);
  raster.scan();
  const Expression formula("k", {}, {{"k", raster.text()}}, dimension);
  for (int i = 0; i < n_pages * 700; ++i) {
    const int column = i % 35, row = i / 35 % 20, page = i / 700;
    BOOST_TEST_REQUIRE(formula.at({(column + 0.5) / 35, 1 - (row + 0.5) / 20, (page + 0.5) / n_pages}, 0) ==
                           stored(i % 251),
                       files.front() << " at " << i);
  }
}

void read_all(const fs::path &file, std::size_t dimension) {
  Raster::define(open_raster({file}, "", dimension, {}), dimension).scan();
}

double same(int count) {
  return count;
}

} // namespace

BOOST_AUTO_TEST_CASE(every_layout_and_depth_gives_the_stored_values) {
  for (const char *name :
       {"plain.tif", "lzw.tif", "grey_rgb.tif", "planes.tif", "tiles.tif", "float.tif", "signed.tif"})
    expect_counts({image(name)}, 2, same);
  expect_counts({image("bits.tif")}, 2, [](int count) { return count % 2; });
  expect_counts({image("bits.png")}, 1, [](int count) { return count % 2; });
  expect_counts({image("deep.png")}, 1, [](int count) { return 257 * count; });
  expect_counts({image("palette.png")}, 1, same);
  expect_counts({image("slice_9.png"), image("slice_10.png")}, 2, same);
}

BOOST_AUTO_TEST_CASE(slices_are_in_the_order_of_their_numbers_and_none_is_missing) {
  const fs::path folder = scratch_directory("slices");
  const auto set_up = [&] {
    return parse_setup("definitions: {k: {file: slice_*.png}}\ninitial: {expression: k}\n"
                       "domain: {x: [0, 1], y: [0, 1], z: [0, 1]}",
                       folder / "case.yaml", {});
  };
  expect_refusal(set_up, "no file matches");
  for (const char *name : {"slice_10.png", "slice_9.png"})
    fs::copy(image(name), folder / name);
  const Setup setup = set_up();
  setup.scan_rasters();
  const Data initial = setup.problem(MPI_COMM_WORLD, 0, {}).initial.front();
  BOOST_TEST(initial.products.front().profile->expression()->at({0.01, 0.99, 0.9}, 0) == 700 % 251);
  fs::copy(image("slice_9.png"), folder / "slice_12.png");
  expect_refusal(set_up, "a slice is missing");
}

BOOST_AUTO_TEST_CASE(colour_is_refused_with_its_place_and_advice) {
  for (const char *name : {"colour.png", "colour.tif"})
    expect_refusal([&] { read_all(image(name), 2); },
                   "first at row 3 and column 7; save it with one grey value");
  expect_refusal(
      [] {
        open_raster({image("slice_9.png"), image("deep.png")}, "", 3, {});
      },
      "all pages must be alike");
}

BOOST_AUTO_TEST_CASE(a_file_that_is_cut_short_is_refused) {
  std::mt19937 engine(4);
  const fs::path file = scratch_directory("cut") / "scan";
  for (const auto &[name, dimension] : {std::pair("tiles.tif", 3U), {"lzw.tif", 3U}, {"deep.png", 2U}})
    for (int trial = 0; trial < 40; ++trial) {
      const std::string whole = contents_of(image(name));
      write_file(file, whole.substr(0, 8 + engine() % (whole.size() - 40)));
      expect_refusal([&, axes = dimension] { read_all(file, axes); }, "scan");
    }
}
