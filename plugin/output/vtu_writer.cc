// deal.II's VTU output is in single precision and needs a mesh, so the file is written here.

#include "compatibility/format.h"
#include "output/shared_text.h"
#include "output/writer.h"
#include "parallel/ranks.h"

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
  int vtk_type() const { return corners.size() == 2 ? 3 : corners.size() == 4 ? 8 : 11; }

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
    text.append(fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n"
                            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
                            all.size(), cells.ends.size()));
    write_mesh(text);
    text.append(fmt::format("<PointData Scalars=\"{}\">\n", series.columns.front()));
    for (std::size_t c = 0; c < columns.size(); ++c)
      write_array(text, fmt::format(R"(type="Float64" Name="{}")", series.columns[c]), {columns[c]},
                  [](const GridPoint &, std::span<const double> value, std::string &line) {
                    append_number(line, value[0], '\n');
                  });
    text.append("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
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

  void write_array(SharedText &text, const std::string &attributes, const Columns &columns,
                   const SharedText::RowFormat &format) const {
    text.append(fmt::format("<DataArray {} format=\"ascii\">\n", attributes));
    text.append_rows(series.points, columns, format);
    text.append("</DataArray>\n");
  }

  void write_cell_array(SharedText &text, const std::string &attributes,
                        const std::function<std::string(const GridPoint &end)> &format) const {
    write_array(text, attributes, {},
                [&](const GridPoint &point, std::span<const double>, std::string &line) {
                  if (cells.end_at(point))
                    (line += format(point)).back() = '\n';
                });
  }

  void write_mesh(SharedText &text) const {
    text.append("<Points>\n");
    write_array(
        text, R"(type="Float64" NumberOfComponents="3")", {},
        [&](const GridPoint &point, std::span<const double>, std::string &line) {
          for (std::size_t axis = 0; axis < max_dimension; ++axis)
            append_number(
                line, axis < series.points.dimension() ? series.points.position(axis, point[axis]) : 0, ' ');
          line.back() = '\n';
        });
    text.append("</Points>\n<Cells>\n");
    write_cell_array(text, R"(type="Int64" Name="connectivity")", [&](const GridPoint &end) {
      std::string corners;
      for (const std::size_t corner : cells.corners)
        corners += fmt::format("{} ", all.offset_of(end) - cells.corners.back() + corner);
      return corners;
    });
    write_cell_array(text, R"(type="Int64" Name="offsets")", [&](const GridPoint &end) {
      return fmt::format("{} ", cells.corners.size() * (cells.ends.offset_of(end) + 1));
    });
    write_cell_array(text, R"(type="UInt8" Name="types")",
                     [&](const GridPoint &) { return fmt::format("{} ", cells.vtk_type()); });
    text.append("</Cells>\n");
  }

  OutputSeries series;
  Box all;
  Cells cells;
  OutputDirectory &directory;
  SharedText index;
  std::vector<std::filesystem::path> unsynced;
};

const FormatRegistration registration({.name = "vtu",
                                       .extensions = {".pvd"},
                                       .bytes_per_row = 42,
                                       .bytes_per_value = 20,
                                       .open = open_writer<VtuWriter>,
                                       .has_file_per_frame = true});

} // namespace

} // namespace holistic
