// Two fields in 2D and 3D, through the steppers, the checkpoints and every format.

#include "grid/halo.h"
#include "output/checkpoint.h"
#include "output/writer.h"
#include "parallel/ranks.h"
#include "stepping/method_choice.h"
#include "support/program.h"

#include <boost/test/unit_test.hpp>

#include <iterator>
#include <numbers>
#include <sstream>

#include <cstring>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

constexpr double pi = std::numbers::pi;

/// u′ = Δu − v and v′ = Δv + u by second differences. A plane wave decays and turns at known rates.
class TurningWave final : public OdeSystem {
public:
  explicit TurningWave(const Grid &grid) : points{grid, {"u", "v"}}, halo(grid, 1, 2) {}

  StateShape shape() const { return points; }
  StateExtent extent() const override { return points.extent(); }
  std::string place_of_largest(std::span<const double>) const override { return "anywhere"; }
  SpectralBounds spectral_bounds(double, std::span<const double>) override { return {12, 1}; }

  void evaluate(double, std::span<const double> state, std::span<double> rate) override {
    halo.exchange(state);
    const Box &owned = points.grid.owned, wide = points.grid.widened(owned, 1);
    std::vector<double> values(wide.size());
    for (std::size_t f = 0; f < 2; ++f) {
      halo.gather(state, f, wide, values.data());
      for_each_point(owned, [&](const GridPoint &point) {
        double sum = (f == 0 ? -1 : 1) * points.field(1 - f, state)[owned.offset_of(point)];
        for (std::size_t axis = 0; axis < points.grid.dimension(); ++axis)
          for (const int side : {-1, 1}) {
            GridPoint neighbour = point;
            neighbour[axis] += side;
            sum += values[wide.offset_of(neighbour)] - values[wide.offset_of(point)];
          }
        points.field(f, rate)[owned.offset_of(point)] = sum;
      });
    }
  }

  std::vector<double> exact(double t, const Box &box) const {
    std::vector<double> state;
    for (const double lag : {0., pi / 2})
      for_each_point(box, [&](const GridPoint &point) {
        double phase = t - lag, decay = 0;
        for (std::size_t axis = 0; axis < points.grid.dimension(); ++axis) {
          const double wavenumber = 2 * pi / double(points.grid.axes[axis].n_elements);
          phase += wavenumber * double(point[axis]);
          decay += 2 - 2 * std::cos(wavenumber);
        }
        state.push_back(std::exp(-decay * t) * std::cos(phase));
      });
    return state;
  }

private:
  StateShape points;
  Halo halo;
};

/// One leaves ranks without points, and the rest are written in several slabs, cut along each axis in turn.
const std::vector<std::vector<std::int64_t>> sizes{{5, 7},     {2, 1, 1},  {6, 5, 4},
                                                   {17000, 2}, {150, 120}, {30, 31, 20}};

Grid grid_of(const std::vector<std::int64_t> &size, MPI_Comm communicator) {
  std::vector<Axis> axes;
  axes.reserve(size.size());
  for (const std::int64_t n : size)
    axes.push_back(
        {.low = double(axes.size()), .high = double(axes.size()) + double(n) / 2, .n_elements = n});
  return {axes, Form::grid_value, communicator};
}

std::vector<double> numbers_in(std::string text) {
  std::ranges::replace(text, ',', ' ');
  std::istringstream stream(text);
  return {std::istream_iterator<double>(stream), {}};
}

template <typename Number>
std::vector<double> appended_array(const char *start) {
  std::uint64_t n_bytes = 0;
  std::memcpy(&n_bytes, start, sizeof n_bytes);
  std::vector<Number> numbers(n_bytes / sizeof(Number));
  std::memcpy(numbers.data(), start + sizeof n_bytes, n_bytes);
  return {numbers.begin(), numbers.end()};
}

std::vector<double> vtu_array(const std::string &text, const std::string &mark) {
  const std::size_t first = text.rfind('<', text.find(mark)), end = text.find('>', first);
  const std::string tag = text.substr(first, end - first);
  if (tag.find("ascii") != std::string::npos)
    return numbers_in(text.substr(end + 1));
  const char *start = &text.at(text.find('_', text.find("<AppendedData")) + 1 +
                               std::stoul(tag.substr(tag.find("offset=") + 8)));
  return tag.find("Float64") != std::string::npos ? appended_array<double>(start)
         : tag.find("Int64") != std::string::npos ? appended_array<std::int64_t>(start)
                                                  : appended_array<std::uint8_t>(start);
}

/// Frames at t = 0, 1/4, … in every format, from `start`. Returns the marks.
std::vector<std::int64_t> write_frames(const Grid &grid, const fs::path &path, WriterStart start,
                                       std::vector<std::int64_t> marks = {0, 0, 0}) {
  OutputDirectory directory(path, grid.communicator);
  const TurningWave wave(grid);
  auto mark = marks.begin();
  for (const auto &[name, format] : formats()) {
    start.mark = *mark;
    const auto writer = format.open({"solution", wave.shape().fields, grid}, directory, start);
    for (std::int64_t frame = start.n_written; frame < start.n_frames; ++frame) {
      const std::vector<double> state = wave.exact(double(frame) / 4, grid.owned);
      writer->write(frame, double(frame) / 4,
                    {wave.shape().field(0, std::span(state)), wave.shape().field(1, std::span(state))});
    }
    *mark++ = writer->secure();
  }
  return marks;
}

/// The cells tile the box, each with its corners in the order of VTK's pixels and voxels.
void expect_cells(const std::string &vtu, const std::vector<std::int64_t> &size) {
  std::vector<std::array<double, 3>> corners{{0, 0, 0}};
  std::size_t n_cells = 1;
  for (std::size_t axis = 0; axis < size.size(); ++axis)
    for (auto corner : size[axis] > 1 ? corners : decltype(corners){}) {
      corner[axis] = 0.5;
      corners.push_back(corner);
    }
  for (const std::int64_t n : size)
    n_cells *= std::max<std::size_t>(n - 1, 1);
  const auto places = vtu_array(vtu, "NumberOfComponents"), indices = vtu_array(vtu, "connectivity");
  BOOST_TEST_REQUIRE(indices.size() == n_cells * corners.size());
  std::size_t n_wrong = 0;
  for (std::size_t i = 0; i < indices.size(); ++i)
    for (std::size_t axis = 0, corner = i % corners.size(); axis < 3; ++axis)
      n_wrong += places.at(3 * std::size_t(indices[i]) + axis) -
                     places.at(3 * std::size_t(indices[i - corner]) + axis) !=
                 corners[corner][axis];
  BOOST_TEST(n_wrong == 0U);
  BOOST_TEST(vtu_array(vtu, "offsets").back() == double(indices.size()));
  BOOST_TEST((vtu_array(vtu, "types") == std::vector<double>(n_cells, corners.size() == 2   ? 3
                                                                      : corners.size() == 4 ? 8
                                                                                            : 11)));
}

} // namespace

BOOST_AUTO_TEST_CASE(steppers_advance_any_axes_and_fields) {
  for (const auto &size : std::span(sizes).first(3))
    for (const char *method : {"rk4", "adaptive"}) {
      const Grid grid = grid_of(size, MPI_COMM_WORLD);
      TurningWave wave(grid);
      std::vector<double> state = wave.exact(0, grid.owned);
      const auto stepper = make_stepper(wave, {}, {.method = time_methods().at(method), .step = 0.01}, state);
      for (int step = 0; step < 25; ++step)
        stepper->advance(0.01 * step, 0.01, 0.01 * (step + 1), state);
      const std::vector<double> exact = wave.exact(0.25, grid.owned);
      for (std::size_t i = 0; i < state.size(); ++i)
        BOOST_TEST(std::abs(state[i] - exact[i]) < 2e-8);
    }
}

BOOST_AUTO_TEST_CASE(a_checkpoint_restores_every_field_on_other_ranks) {
  const SubCommunicator all_but_one(MPI_COMM_WORLD, rank_of(MPI_COMM_WORLD) == 1 ? MPI_UNDEFINED : 0);
  for (const auto &size : sizes) {
    const fs::path path = scratch_directory("checkpoint");
    const auto on = [&](MPI_Comm ranks, bool saves) {
      const TurningWave wave(grid_of(size, ranks));
      const std::vector<double> exact = wave.exact(0.5, wave.shape().grid.owned);
      std::vector<double> state = saves ? exact : std::vector<double>(exact.size());
      const CheckpointPart part{"state", ranks,
                                [&](Archive &archive) { wave.shape().archive(archive, state); }};
      OutputDirectory directory(path, ranks);
      Checkpoints checkpoints(directory);
      if (saves)
        return checkpoints.save({part}, "a wave");
      BOOST_TEST(checkpoints.open() == "a wave");
      checkpoints.restore({part});
      BOOST_TEST((state == exact));
    };
    on(MPI_COMM_WORLD, true);
    if (all_but_one.get() != MPI_COMM_NULL)
      on(all_but_one.get(), false);
    BOOST_TEST(inspect_hdf5(path / "checkpoint.h5", MPI_COMM_WORLD).arrays.contains("state/unknowns/v"));
  }
}

BOOST_AUTO_TEST_CASE(every_format_holds_each_field_at_its_place_after_an_extension) {
  for (const auto &size : sizes) {
    const fs::path path = scratch_directory("formats");
    const Grid grid = grid_of(size, MPI_COMM_WORLD);
    write_frames(grid, path, {1, 2}, write_frames(grid, path, {0, 1}));
    const TurningWave wave(grid);
    const auto arrays = inspect_hdf5(path / "solution.h5", MPI_COMM_WORLD).arrays;
    if (rank_of(MPI_COMM_WORLD) > 0)
      continue;

    const std::size_t n_points = grid.all().size();
    std::vector<double> rows, v;
    for (const double t : {0., 0.25}) {
      const std::vector<double> exact = wave.exact(t, grid.all());
      v.insert(v.end(), exact.begin() + std::ptrdiff_t(n_points), exact.end());
      for_each_point(grid.all(), [&](const GridPoint &point) {
        rows.push_back(t);
        for (std::size_t axis = 0; axis < size.size(); ++axis)
          rows.push_back(double(axis) + double(point[axis]) / 2);
        rows.insert(rows.end(),
                    {exact[grid.all().offset_of(point)], exact[n_points + grid.all().offset_of(point)]});
      });
    }
    const std::string csv = contents_of(path / "solution.csv");
    BOOST_TEST(csv.starts_with(size.size() == 2 ? "t,x,y,u,v\n" : "t,x,y,z,u,v\n"));
    BOOST_TEST((numbers_in(csv.substr(csv.find('\n'))) == rows));

    const auto stored = [&](const std::string &name) {
      std::vector<double> values(arrays.at(name).size);
      File(path / "solution.h5", File::Mode::read).read(arrays.at(name).offset, values);
      return values;
    };
    BOOST_TEST((stored("v") == v && stored("t") == std::vector{0., 0.25}));
    BOOST_TEST(stored("y").back() == 1 + double(size[1] - 1) / 2);

    const std::string vtu = contents_of(path / "frames" / "solution_000001.vtu");
    BOOST_TEST(std::ranges::equal(vtu_array(vtu, "Name=\"v\""), std::span(v).last(n_points)));
    expect_cells(vtu, size);
  }
}
