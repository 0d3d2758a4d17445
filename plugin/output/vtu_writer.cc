// deal.II's VTU output is in single precision and needs a mesh, so the file is written here.

#include "compatibility/format.h"
#include "grid/places.h"
#include "output/shared_text.h"
#include "output/writer.h"
#include "parallel/ranks.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include <utility>

namespace holistic {

namespace {

/// The cells between a grid's points: lines, pixels or voxels, as many axes as have two points or more.
struct Cells {
  explicit Cells(const Box &points) : ends(points) {
    std::size_t stride = 1;
    for (std::size_t axis = 0; axis < max_dimension; stride *= points[axis++].size)
      if (points[axis].size > 1) {
        ends[axis] = between(1, points[axis].end());
        for (const std::size_t corner : std::vector(corners))
          corners.push_back(corner + stride);
      }
    if (corners.size() == 1)
      ends = Box();
  }

  bool end_at(const GridPoint &point) const {
    return contains(ends[0], point[0]) && contains(ends[1], point[1]) && contains(ends[2], point[2]);
  }
  std::uint8_t vtk_type() const { return corners.size() == 2 ? 3 : corners.size() == 4 ? 8 : 11; }

  /// The last corner of each.
  Box ends;
  /// How far each corner is stored after the first, in VTK's order.
  std::vector<std::size_t> corners{0};
};

class VtuWriter final : public Writer {
public:
  VtuWriter(const OutputSeries &series, OutputDirectory &directory, WriterStart start)
      : series(series), all(series.points.all()), cells(all), directory(directory),
        index(directory.claim(series.name + ".pvd"), directory.communicator(), start.mark,
              "</Collection>\n</VTKFile>\n") {
    if (start.mark == 0)
      index.append("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n");
    for (std::int64_t later = start.n_written; directory.remove(frame_name(later));)
      ++later;
  }

  void write(std::int64_t frame, double time, const Columns &columns) override {
    SharedText text(directory.claim(frame_name(frame)), directory.communicator());
    std::vector<Array> appended;
    std::uint64_t offset = 0;
    // The bytes wait for the end of the file.
    const auto declare = [&](const Array &array) {
      text.append(
          fmt::format("<DataArray {} format=\"appended\" offset=\"{}\"/>\n", array.attributes, offset));
      offset += sizeof offset + array.n_bytes;
      appended.push_back(array);
    };
    text.append(
        fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" {}>\n"
                    "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
                    std::endian::native == std::endian::little
                        ? R"(version="1.0" byte_order="LittleEndian" header_type="UInt64")"
                        : R"(version="1.0" byte_order="BigEndian" header_type="UInt64")",
                    all.size(), cells.ends.size()));
    declare(places());
    text.append("</Points>\n<Cells>\n");
    std::ranges::for_each(cell_arrays(), declare);
    const bool has_vectors = !series.vectors.empty();
    const std::vector<std::string> &names = has_vectors ? series.vectors : series.columns;
    const auto n_given = static_cast<std::ptrdiff_t>(columns.size() / names.size());
    const std::size_t n_components = has_vectors ? max_dimension : 1;
    text.append(
        fmt::format("</Cells>\n<PointData {}=\"{}\">\n", has_vectors ? "Vectors" : "Scalars", names.front()));
    for (auto first = columns.begin(); const std::string &name : names) {
      declare({fmt::format(R"(type="Float64" Name="{}"{})", name,
                           has_vectors ? R"( NumberOfComponents="3")" : ""),
               all.size() * n_components * sizeof(double),
               {first, first + n_given},
               [n_components](const GridPoint &, std::span<const double> values, std::string &line) {
                 for (std::size_t k = 0; k < n_components; ++k)
                   put(line, k < values.size() ? values[k] : 0.);
               }});
      first += n_given;
    }
    text.append("</PointData>\n</Piece>\n</UnstructuredGrid>\n");
    append_data(text, appended);
    text.append("</VTKFile>\n");
    text.close();

    unsynced.push_back(directory.path() / frame_name(frame));
    index.append(fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", time, frame_name(frame)));
  }

  std::int64_t secure() override {
    on_first_rank(directory.communicator(), [&] {
      // A frame that the user has taken away is no loss.
      for (const auto &path : std::exchange(unsynced, {}))
        if (std::filesystem::exists(path))
          File(path, File::Mode::write).sync();
    });
    index.sync();
    return index.length();
  }

private:
  std::string frame_name(std::int64_t frame) const {
    return fmt::format("frames/{}_{:06}.vtu", series.name, frame);
  }

  struct Array {
    std::string attributes;
    std::uint64_t n_bytes;
    Columns columns;
    SharedText::RowFormat row;
  };

  template <typename Number>
  static void put(std::string &line, Number number) {
    line.append(reinterpret_cast<const char *>(&number), sizeof number);
  }

  void append_data(SharedText &text, const std::vector<Array> &arrays) const {
    text.append("<AppendedData encoding=\"raw\">\n_");
    for (const Array &array : arrays) {
      std::string size;
      put(size, array.n_bytes);
      text.append(size);
      text.append_rows(series.points, array.columns, array.row);
    }
    text.append("\n</AppendedData>\n");
  }

  Array places() const {
    return {R"(type="Float64" NumberOfComponents="3")",
            all.size() * sizeof(Position),
            {},
            [this](const GridPoint &point, std::span<const double>, std::string &line) {
              for (const double place : place_of(point, series.points))
                put(line, place);
            }};
  }

  std::vector<Array> cell_arrays() const {
    const auto of_cells = [this](const char *attributes, std::size_t bytes, const auto &row) {
      return Array{attributes,
                   cells.ends.size() * bytes,
                   {},
                   [this, row](const GridPoint &point, std::span<const double>, std::string &line) {
                     if (cells.end_at(point))
                       row(point, line);
                   }};
    };
    return {of_cells(R"(type="Int64" Name="connectivity")", cells.corners.size() * sizeof(std::uint64_t),
                     [this](const GridPoint &end, std::string &line) {
                       for (const std::size_t corner : cells.corners)
                         put<std::uint64_t>(line, all.offset_of(end) - cells.corners.back() + corner);
                     }),
            of_cells(R"(type="Int64" Name="offsets")", sizeof(std::uint64_t),
                     [this](const GridPoint &end, std::string &line) {
                       put<std::uint64_t>(line, cells.corners.size() * (cells.ends.offset_of(end) + 1));
                     }),
            of_cells(R"(type="UInt8" Name="types")", 1,
                     [this](const GridPoint &, std::string &line) { put(line, cells.vtk_type()); })};
  }

  OutputSeries series;
  Box all;
  Cells cells;
  OutputDirectory &directory;
  SharedText index;
  std::vector<std::filesystem::path> unsynced;
};

const FormatRegistration vtu_format({.name = "vtu",
                                     .extensions = {".pvd"},
                                     .bytes_per_row = 60,
                                     .bytes_per_value = 20,
                                     .open = open_writer<VtuWriter>,
                                     .has_file_per_frame = true});

} // namespace

} // namespace holistic
