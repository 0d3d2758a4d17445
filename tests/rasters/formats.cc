// Each format's own rules, and tables that must not pass for rasters.

#include "data/rasters/sources.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"

#include <fmt/format.h>

#include <random>

using namespace holistic;
using namespace holistic::testing;
using namespace std::string_literals;

namespace {

using Values = std::vector<double>;
const Values one_to_six{1, 2, 3, 4, 5, 6};

/// As a formula sees them, from the low corner with x running fastest.
Values cells_of(const std::filesystem::path &file, const std::string &dataset = "",
                std::optional<double> missing = {}) {
  Raster &raster = Raster::define(open_raster({file}, dataset, 2, missing), 2);
  raster.scan();
  const Expression formula("k", {}, {{"k", raster.text()}}, 2);
  const auto n_x = double(raster.shape()[0]), n_y = double(raster.shape()[1]);
  Values values;
  for (int row = 0; row < n_y; ++row)
    for (int column = 0; column < n_x; ++column)
      values.push_back(formula.at({(column + 0.5) / n_x, (row + 0.5) / n_y}, 0));
  return values;
}

Values cells_in(const std::string &text, std::optional<double> missing = {}) {
  static const std::filesystem::path file = scratch_directory("text") / "k.txt";
  write_file(file, text);
  return cells_of(file, "", missing);
}

std::filesystem::path sample(const std::string &name) {
  return source_path("tests/data/rasters/" + name);
}

std::string rows_of(int count, const std::function<std::string(int)> &row) {
  std::string text;
  for (int i = 0; i < count; ++i)
    text += row(i) + '\n';
  return text;
}

} // namespace

BOOST_AUTO_TEST_CASE(labels_of_rows_are_not_data) {
  for (const char *text :
       {"row,c0,c1,c2\n0,1,2,3\n1,4,5,6\n", "\"V1\" \"V2\" \"V3\"\n\"1\" 1 2 3\n\"2\" 4 5 6\n",
        "   0  1  2\n0  1  2  3\n1  4  5  6\n", "Layer 3\n\nIndex;0;1;2\n0;1;2;3\n1;4;5;6\n",
        "name,a,b,c\nlow,1,2,3\nhigh,4,5,6\n", "r1\t1\t2\t3\nr2\t4\t5\t6\n"})
    BOOST_TEST(cells_in(text) == one_to_six, text);
}

BOOST_AUTO_TEST_CASE(a_comma_marks_thousands_only_where_the_file_shows_it) {
  BOOST_TEST(cells_in("\"1,200.5\",\"95,001\"\n3,4\n") == Values({1200.5, 95001, 3, 4}));
  BOOST_TEST(cells_in("1.200,5;95.001\n3;4\n") == Values({1200.5, 95001, 3, 4}));
  BOOST_TEST(cells_in("1,200;95,001\n3;4\n") == Values({1.2, 95.001, 3, 4}));
  BOOST_TEST(cells_in("95,001\t0,125\n3\t4\n") == Values({95.001, 0.125, 3, 4}));
  for (const char *text : {"\"95,001\",\"103,001\"\n\"8,001\",7\n", "95,001\t103,001\n8,001\t7\n"})
    expect_refusal([&] { cells_in(text); }, "k.txt:1: the comma in '95,001' may mark decimals or thousands");
}

BOOST_AUTO_TEST_CASE(text_is_decoded_by_its_mark_and_stray_bytes_spoil_only_numbers) {
  std::string wide = "\xFF\xFE";
  for (const char c : "1\t2\t3\r\n4\t5\t6\r\n"s)
    wide += {c, '\0'};
  for (const std::string &text : {wide, "T in \xB0"
                                        "C\r1,2,3\r4,5,6\r\x1A"s})
    BOOST_TEST(cells_in(text) == one_to_six);
  expect_refusal([&] { cells_in(wide.substr(2)); }, "save it as CSV in UTF-8");
  expect_refusal(
      [] {
        cells_in("1,2\n3,\x96"
                 "4\n");
      },
      "k.txt:2: cell [1, 1]");
}

BOOST_AUTO_TEST_CASE(any_dialect_of_random_numbers_reads_as_the_clean_one) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const char separator = ",;\t |"[random() % 5];
    const std::string end = random() % 2 == 0 ? "\n" : "\r\n";
    const bool has_comma = separator != ',' && random() % 2 == 0;
    const auto n_columns = 5 + random() % 4;
    const std::string gap = end + end;
    std::string text = std::array{""s, "Core 12, upper part" + gap, "# k in mD" + end}[random() % 3];
    Values values(n_columns * (2 + random() % 4));
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = double(random() % 200'000) / 100;
      std::string cell = fmt::format("{:.2f}", values[i]);
      std::ranges::replace(cell, '.', has_comma ? ',' : '.');
      text += cell;
      text += (i + 1) % n_columns != 0 ? std::string(1, separator) : random() % 4 == 0 ? gap : end;
    }
    BOOST_TEST_REQUIRE(cells_in(text) == values, text);
  }
}

BOOST_AUTO_TEST_CASE(a_table_of_times_or_points_is_no_raster) {
  const auto series = [](const char *format) {
    return rows_of(9, [&](int i) { return fmt::format(fmt::runtime(format), i + 1, 7 * i % 5); });
  };
  const std::string points =
      rows_of(12, [](int i) { return fmt::format("{} {} {}", i % 4, i / 4, 7 * i % 5); });
  for (const std::string &text :
       {"t,Tout\n0,5\n1,7\n"s, "Weather\n\nTime (h);T\n0;5\n1;7\n"s, series("{},{}"),
        "Zeit,Temperatur\n" + series("{},{}"), series("{0} {1} {1} 2 3 4"),
        ",a,b\n" + series("2026-01-0{},{},1"), ",a,b\n" + series("{}0,{},1"), points,
        "x y k\n0 0 1\n1 0 2\n"s, "# x y k\n0 0 1\n1 0 2\n"s, ",X,Y,k\n0,0,0,1\n1,1,0,2\n"s,
        "t,0,5,9\nT,4,5,6\n"s})
    BOOST_TEST_CONTEXT(text) {
      expect_refusal([&] { cells_in(text); }, "seems to be a table and not a raster");
    }
  // A smooth field and a stack of layers have orderly columns too.
  BOOST_TEST(cells_in(rows_of(8, [](int i) {
               return fmt::format("{} {} {} {} 9", i, i + 1, i + 4, i + 9);
             })).size() == 40U);
  BOOST_TEST(cells_in(rows_of(40, [](int i) { return fmt::format("{0} {0}", i); })).size() == 80U);
}

BOOST_AUTO_TEST_CASE(gis_grids_start_at_the_north_and_mark_their_gaps) {
  const std::string esri = "NCOLS 3\nnrows 2\nxllcorner 0.5\nyllcorner 0\ncellsize 10\n";
  const std::string grass = "north: 2\nsouth: 0\neast: 3\nwest: 0\nrows: 2\ncols: 3\n";
  for (const std::string &text : {esri + "4 5 6\n1 2 3\n", esri + "NODATA_value -1\r\n 4 5\r\n6 1 2 3",
                                  grass + "multiplier: 0.5\n8 10 12\n2 4 6\n"})
    BOOST_TEST(cells_in(text) == one_to_six, text);
  for (const std::string &text :
       {esri + "4 5 6\n1 -9999 3\n", grass + "4 5 6\n1 * 3\n", grass + "null: 7\n4 5 6\n1 7 3\n",
        esri + "NODATA_value -3.4028234663852886e+38\n4 5 6\n1 -3.402823e+38 3\n"}) {
    expect_refusal([&] { cells_in(text); }, "cell [1, 1] of k.txt is NaN, or is marked as having no data");
    BOOST_TEST(cells_in(text, 2) == one_to_six, text);
  }
  expect_refusal([&] { cells_in(esri + "4 5 6\n1 2\n"); }, "has 5 values, and its header gives 2 rows of 3");
  BOOST_TEST(cells_in("1,,3\n4,5,6\n", 2) == one_to_six);
}

BOOST_AUTO_TEST_CASE(netcdf_is_unpacked_and_follows_its_coordinates) {
  for (const char *variable : {"packed", "turned"})
    BOOST_TEST(cells_of(sample("map.nc"), variable) == one_to_six, variable);
  for (const char *variable : {"gap", "unwritten"})
    expect_refusal([&] { cells_of(sample("map.nc"), variable); }, "marked as having no data");
  BOOST_TEST(cells_of(sample("map.nc"), "gap", 2) == one_to_six);
  expect_refusal([] { cells_of(sample("map.nc"), "history"); }, "has 2 times");
  expect_refusal([] { cells_of(sample("map.nc")); }, "one of gap, history, packed, turned, unwritten");
  expect_refusal([] { cells_in("CDF\x01\0\0\0\0"s); }, "nccopy");
}

BOOST_AUTO_TEST_CASE(matlabs_rows_run_along_x_and_a_masks_truth_is_one) {
  BOOST_TEST(cells_of(sample("matlab.mat")) == one_to_six);
  const Values mask{0, 1, 1, 1, 0, 0};
  BOOST_TEST(cells_of(sample("h5py.h5"), "mask") == mask);
  const std::string header = "{'descr': '|b1', 'fortran_order': False, 'shape': (2, 3), }\n";
  BOOST_TEST(cells_in("\x93NUMPY\x01\0"s + char(header.size()) + '\0' + header + "\0\xFF\x01\xFF\0\0"s) ==
             mask);
}

BOOST_AUTO_TEST_CASE(what_hdf5_cannot_read_is_refused_with_the_cause) {
  BOOST_TEST(cells_of(sample("h5py.h5"), "virtual") == one_to_six);
  expect_refusal([] { cells_of(sample("h5py.h5"), "orphan"); }, "its source 'source' in gone.h5 is missing");
  expect_refusal([] { cells_of(sample("h5py.h5"), "partial"); }, "3 of its cells have no source");
  expect_refusal([] { cells_of(sample("h5py.h5"), "lzf"); }, "the filter 'lzf'");
}
