// deal.II's VTU output is in single precision and needs a mesh, so the file is written here.

#include "output/shared_text.h"
#include "output/writer.h"
#include "parallel/ranks.h"

#include <fmt/core.h>

#include <utility>

namespace holistic {

namespace {

class VtuWriter final : public Writer {
public:
  VtuWriter(const OutputSeries &series, OutputDirectory &directory, WriterStart start)
      : series(series), directory(directory),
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
                            series.n_rows, series.n_rows - 1));
    write_mesh(text);
    text.append(fmt::format("<PointData Scalars=\"{}\">\n", series.columns.front()));
    for (std::size_t c = 0; c < columns.size(); ++c)
      write_array(text, fmt::format(R"(type="Float64" Name="{}")", series.columns[c]),
                  [&](std::int64_t row, std::string &line) {
                    append_number(line, columns[c][static_cast<std::size_t>(row - series.rows.first)], '\n');
                  });
    text.append("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
    unsynced.push_back(directory.path() / frame_name(frame));
    index.append(fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", time, frame_name(frame)));
  }

  std::int64_t secure() override {
    on_all_ranks(directory.communicator(), [&] {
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

  void write_array(SharedText &text, const std::string &attributes,
                   const std::function<void(std::int64_t, std::string &)> &format) const {
    text.append(fmt::format("<DataArray {} format=\"ascii\">\n", attributes));
    text.append_rows(series.rows.size, [&](std::size_t row, std::string &line) {
      format(series.rows.first + static_cast<std::int64_t>(row), line);
    });
    text.append("</DataArray>\n");
  }

  /// Each point but the first ends a line segment.
  void write_mesh(SharedText &text) const {
    text.append("<Points>\n");
    write_array(text, R"(type="Float64" NumberOfComponents="3")", [&](std::int64_t row, std::string &line) {
      append_number(line, series.position(row), ' ');
      line += "0 0\n";
    });
    text.append("</Points>\n<Cells>\n");
    write_array(text, R"(type="Int64" Name="connectivity")", [](std::int64_t row, std::string &line) {
      line += row > 0 ? fmt::format("{} {}\n", row - 1, row) : "";
    });
    write_array(text, R"(type="Int64" Name="offsets")", [](std::int64_t row, std::string &line) {
      line += row > 0 ? fmt::format("{}\n", 2 * row) : "";
    });
    write_array(text, R"(type="UInt8" Name="types")",
                [](std::int64_t row, std::string &line) { line += row > 0 ? "3\n" : ""; });
    text.append("</Cells>\n");
  }

  OutputSeries series;
  OutputDirectory &directory;
  SharedText index;
  std::vector<std::filesystem::path> unsynced;
};

} // namespace

Format vtu_format() {
  return {{".pvd"}, 42, 20, open_writer<VtuWriter>};
}

} // namespace holistic
