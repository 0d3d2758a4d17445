// Rasters from each format, as formulas see them.

#include "data/rasters/sources.h"
#include "output/collect.h"
#include "output/hdf5_file.h"
#include "support/boxes.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"

#include <boost/test/unit_test.hpp>

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

std::vector<double> values_of(const RasterSource &source) {
  std::vector<double> values(source.shape[0] * source.shape[1] * source.shape[2]);
  source.read({}, source.shape, values);
  return values;
}

std::vector<double> counting(std::size_t size, double step = 1) {
  std::vector<double> values(size);
  for (std::size_t i = 0; i < size; ++i)
    values[i] = step * double(i + 1);
  return values;
}

std::filesystem::path file_with(const std::string &bytes, const std::string &name = "k.npy") {
  static const std::filesystem::path directory = scratch_directory("files");
  write_file(directory / name, bytes);
  return directory / name;
}

template <typename Number>
std::string npy(const std::string &type, const std::string &shape, const std::vector<double> &values,
                bool is_fortran = false) {
  const std::string header = fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n", type,
                                         is_fortran ? "True" : "False", shape);
  const std::vector<Number> numbers(values.begin(), values.end());
  return std::string("\x93NUMPY\x01\x00", 8) + char(header.size()) + '\0' + header +
         std::string(reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(Number));
}

void expect_two_rows_of_three(const RasterSource &source) {
  BOOST_TEST((source.shape == CellIndex{3, 2, 1}));
  BOOST_TEST(values_of(source) == counting(6), boost::test_tools::per_element());
}

} // namespace

BOOST_AUTO_TEST_CASE(npy_files_of_each_real_type_and_order_give_the_same) {
  for (const std::string &bytes :
       {npy<double>("<f8", "2, 3", counting(6)), npy<float>("<f4", "2, 3", counting(6)),
        npy<long double>(fmt::format("<f{}", sizeof(long double)), "2, 3", counting(6)),
        npy<std::uint8_t>("|u1", "2, 3", counting(6)), npy<std::int8_t>("|i1", "2, 3", counting(6)),
        npy<std::uint16_t>("<u2", "2L, 3L", counting(6)), npy<std::int32_t>("<i4", "1, 2, 3", counting(6)),
        npy<std::int64_t>("<i8", "2, 3, 1", counting(6)),
        npy<double>("<f8", "2, 3", {1, 4, 2, 5, 3, 6}, true)})
    expect_two_rows_of_three(open_raster({file_with(bytes)}, "", 2));
  BOOST_TEST(values_of(open_raster({file_with(npy<char>("|b1", "3,", {1, 0, 1}))}, "", 1)) ==
             std::vector({1., 0., 1.}));
}

BOOST_AUTO_TEST_CASE(files_that_numpy_wrote_give_its_array_and_any_block_of_it) {
  for (const auto &[name, step] : {std::pair("fortran_float16", 0.25), {"big_endian_int16", -1}}) {
    const RasterSource source =
        open_raster({source_path(fmt::format("tests/data/media/{}.npy", name))}, "", 3);
    BOOST_TEST((source.shape == CellIndex{4, 3, 2}));
    BOOST_TEST(values_of(source) == counting(24, step), boost::test_tools::per_element());
    std::vector<double> block(4);
    source.read({2, 1, 1}, {2, 2, 1}, block);
    BOOST_TEST(block == std::vector({19 * step, 20 * step, 23 * step, 24 * step}));
  }
}

BOOST_AUTO_TEST_CASE(an_hdf5_file_gives_its_only_array_or_the_one_named) {
  const auto with = [](const Shapes &shapes) {
    std::filesystem::path path = file_with("", fmt::format("{}.h5", shapes.size()));
    create_hdf5(path, shapes, {{"note", "text"}}, MPI_COMM_SELF);
    Hdf5File(path).write("rock/k", {0, 0}, {2, 3}, bytes_of(counting(6)));
    return path;
  };
  expect_two_rows_of_three(open_raster({with({{"rock/k", {2, 3}}})}, "", 2));
  const std::filesystem::path several = with({{"rock/k", {2, 3}}, {"rock/phi", {2, 3}}});
  expect_two_rows_of_three(open_raster({several}, "/rock/k", 2));
  expect_refusal([&] { open_raster({several}, "", 2); }, "set `dataset` to one of rock/k, rock/phi");
  expect_refusal([&] { open_raster({several}, "k", 2); }, "has no array of real numbers 'k'");
  expect_refusal([&] { open_raster({several}, "rock/k", 3); }, "has the shape (2, 3)");
}

BOOST_AUTO_TEST_CASE(text_is_read_as_people_and_spreadsheets_save_it) {
  for (const char *text :
       {"1 2 3\n4 5 6", "  1.0\t2.0\t3.0\t\r\n4\t5\t6\t\r\n\r\n", "\uFEFF1,2,3\n4,5,6\n",
        "1, 2, 3,\n4, 5, 6,\n", "1,0;2,0;3,0\n4;5;6\n;;\n", "1,0 2,0 3,0\n4,0 5,0 6,0\n",
        "\"1,0\",\"2,0\",\"3,0\"\n4,5,6\n", "# made by hand\nLayer 84\n\na,b,c\n1,2,3\n\n4,5,6\n# the end\n",
        ",0,1,2\n0,1,2,3\n1,4,5,6\n", "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,2,3\n\"2\",4,5,6\n",
        "[[1. 2. 3.]\n [4. 5. 6.]]", ",A title\n1,2,3\n4,5,6\n", "1.0D0 2e0 +3\n4 5 6\n"})
    BOOST_TEST_CONTEXT(text) {
      expect_two_rows_of_three(open_raster({file_with(text, "k.txt")}, "", 2));
    }
  for (const char *line : {"1 2 3", "k\n1\n2\n3\n"})
    BOOST_TEST(values_of(read_rows({line, "k.txt"}, 1)) == counting(3));
  const RasterSource block = read_rows({"1 2 3\n4 5 6\n\n\n7 8 9\n10 11 12\n", "k.txt"}, 3);
  BOOST_TEST((block.shape == CellIndex{3, 2, 2}));
  BOOST_TEST(values_of(block) == counting(12));
}

BOOST_AUTO_TEST_CASE(a_bad_raster_is_refused_with_its_cell_or_its_shape) {
  for (const auto &[bytes, cause] : std::vector<std::pair<std::string, std::string>>{
           {"1 2 3\n4 5\n", "k:2: cell [1, 2] is missing"},
           {"1,2,3\n4,,6\n", "k:2: cell [1, 1] is empty"},
           {"1\t2\t3\n4\t\t6\n", "k:2: cell [1, 1] is empty"},
           {"NaN NaN\n4 5\n6 7\n", "k:1: cell [0, 0] is 'NaN'"},
           {"1;2\n#DIV/0!;3\n", "k:2: cell [1, 0] is '#DIV/0!'"},
           {"1 2\nfive 3\n", "k:2: cell [1, 0] is 'five'"},
           {"0,1,2,3\n5,3,5,1\n", "may be a heading"},
           {"1,234\t2.5\n3\t4\n", "one decimal mark, and none for thousands"},
           {"1 2 3 4 5 6\n", "has the shape (6)"},
           {"n/a n/a\n1 2\n3 4\n", "cell [0, 0] is 'n/a'"},
           {",1,2\n,4,5\n,6,7\n", "is empty"},
           {"a,b,c,d\n1,2,3,\n4,5,6,\n", "k:2: the column 'd' has no value"},
           {"a,row,b\n1,0,3\n4,1,6\n", "the column 'row' holds labels"},
           {"about 12.5,2\n3,4\n", "cell [0, 0] is 'about 12.5'"},
           {"# nothing\n", "holds no rows"},
           {"PK\x03\x04", "is an archive"},
           {npy<double>("<f8", "6,", counting(6)), "has the shape (6), and the domain needs (cells along y"},
           {npy<double>("<f8", "2, 2, 2", counting(8)), "has the shape (2, 2, 2)"},
           {npy<double>("<f8", "0, 3", {}), "no values"},
           {npy<double>("<f8", "2, 3", counting(5)), "is cut short"},
           {npy<double>("<c16", "1, 3", counting(6)), "not real numbers"},
           {npy<double>("<f8", "2, x", counting(6)), "damaged header"},
           {npy<double>("<f8", "2, 3", {1, 2, 3, 4, 5, NAN}), "cell [1, 2] of k is NaN"}})
    expect_refusal([file = file_with(bytes, "k")] { Raster::define(open_raster({file}, "", 2), 2).scan(); },
                   cause);
}

BOOST_AUTO_TEST_CASE(a_raster_of_many_tiles_fills_its_box_from_the_low_corner) {
  Raster &raster =
      Raster::define(open_raster({file_with(npy<float>("<f4", "150, 300", counting(45000)))}, "", 2), 2);
  raster.fill(0, {-1, 2});
  raster.fill(1, {10, 25});
  const Expression formula("2*k", {}, {{"k", raster.text()}}, 2);
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const auto column = double(random() % 300), row = double(random() % 150);
    BOOST_TEST(formula.at({-1 + (column + 0.9) / 100, 10 + (row + 0.1) / 10}, 0) ==
               2 * (1 + column + 300 * row));
  }
  BOOST_TEST(formula.at({2, 25}, 0) == 90000);
}

BOOST_AUTO_TEST_CASE(a_random_field_has_its_variance_and_correlation_on_any_tiles) {
  const RasterSource source = gaussian_field({400, 400, 1}, {3, 0, 0}, 7);
  const std::vector<double> values = values_of(source);
  const auto correlation = [&](std::size_t lag) {
    return std::inner_product(values.begin() + lag, values.end(), values.begin(), 0.) /
           double(values.size() - lag);
  };
  BOOST_TEST(std::abs(correlation(0) - 1) < 0.03);
  BOOST_TEST(std::abs(correlation(3) - std::exp(-0.5)) < 0.03);
  BOOST_TEST(std::abs(correlation(400)) < 0.03);
  double one = 0;
  source.read({397, 21, 0}, {1, 1, 1}, {&one, 1});
  BOOST_TEST(one == values[397 + 400 * 21]);
  BOOST_TEST(values_of(gaussian_field({400, 400, 1}, {3, 0, 0}, 8)) != values);
}

BOOST_AUTO_TEST_CASE(the_other_closures_take_a_raster_as_they_do_the_same_steps_in_a_formula) {
  const std::string file = file_with("0 1 3 0 0", "steps.txt").string(),
                    square = file_with("0 1 3 0 0\n0 0 0 0 0", "square.txt").string();
  const std::string steps = "(x > 0.2)*(x < 0.6)*(1 + 2*(x > 0.4))";
  for (const auto &[domain, raster, formula] :
       {std::tuple("{x: [0, 1], elements: 16}", file, steps),
        {"{x: [0, 1], y: [0, 1], elements: 16}", square, steps + "*(y < 0.5)"}}) {
    const std::string text =
        fmt::format("equation: {{type: burgers, viscosity: 0.3}}\ndomain: {}\ninitial: {{expression: f}}\n"
                    "forcing: {{expression: 20*f*cos(9*t)}}\ntime: {{end: 0.05}}\n",
                    domain);
    BOOST_TEST(solve_box(fmt::format("{}definitions: {{f: {{file: {}}}}}", text, raster))
                   .error(solve_box(fmt::format("{}definitions: {{f: {}}}", text, formula)).truth()) < 1e-3);
  }
}
