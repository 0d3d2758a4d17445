#include "output/hdf5_file.h"
#include "output/shared_text.h"
#include "output/writer.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace holistic {

namespace {

constexpr const char *format_version = "holistic series 1";
constexpr const char *doubles = R"(NumberType="Float" Precision="8")";

/// The arrays t[frame], x[row] and column[frame, row], with an XDMF index for ParaView.
class Hdf5Writer final : public Writer {
public:
  Hdf5Writer(const OutputSeries &series, OutputDirectory &directory, WriterStart start)
      : series(series), communicator(directory.communicator()), n_frames(start.n_frames),
        path(directory.claim(series.name + ".h5")),
        index(directory.claim(series.name + ".xdmf"), communicator, 0, "</Grid>\n</Domain>\n</Xdmf>\n") {
    const Hdf5Contents old = start.n_written > 0 ? inspect_earlier(start.n_written) : Hdf5Contents{};
    if (start.n_written > 0 && old.arrays.at("t").size == n_frames) {
      arrays = old.arrays;
      on_all_ranks(communicator, [&] { file.emplace(path, File::Mode::write); });
    } else {
      create(old, start.n_written);
    }

    // A frame that is still to come has the time NaN.
    std::vector<double> times(static_cast<std::size_t>(start.n_written));
    std::string entries = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
                          "<Grid GridType=\"Collection\" CollectionType=\"Temporal\">\n";
    on_first_rank(communicator, [&] {
      file->read(arrays["t"].offset, times);
      for (std::size_t frame = 0; frame < times.size(); ++frame)
        entries += index_entry(static_cast<std::int64_t>(frame), times[frame]);
      times.resize(static_cast<std::size_t>(n_frames), std::nan(""));
      file->write(arrays["t"].offset, times);
    });
    index.append(entries);
  }

  void write(std::int64_t frame, double time, const Columns &columns) override {
    on_all_ranks(communicator, [&] {
      for (std::size_t c = 0; c < columns.size(); ++c)
        file->write(offset_of(arrays[series.columns[c]], frame), columns[c]);
    });
    on_first_rank(communicator, [&] { file->write(arrays["t"].offset_of(frame), std::span(&time, 1)); });
    index.append(index_entry(frame, time));
  }

  std::int64_t secure() override {
    on_all_ranks(communicator, [&] { file->sync(); });
    return 0;
  }

private:
  std::int64_t offset_of(const Extent &column, std::int64_t frame) const {
    return column.offset_of(frame * series.n_rows + series.rows.first);
  }

  Hdf5Contents inspect_earlier(std::int64_t n_written) const {
    Hdf5Contents old = inspect_hdf5(path, communicator);
    bool fits = old.texts["format"] == format_version && old.arrays["t"].size >= n_written;
    for (const std::string &column : series.columns)
      fits = fits && old.arrays[column].size == old.arrays["t"].size * series.n_rows;
    if (!fits)
      throw InputError(fmt::format(
          "{} is not as the run left it; put it back, or start again with --overwrite", path.string()));
    return old;
  }

  /// Makes the file at its final size, with the first frames of the earlier one.
  void create(const Hdf5Contents &old, std::int64_t n_kept) {
    Shapes shapes{{"t", {n_frames}}, {"x", {series.n_rows}}};
    for (const std::string &column : series.columns)
      shapes[column] = {n_frames, series.n_rows};
    arrays = create_hdf5(draft_of(path), shapes, {{"format", format_version}}, communicator).arrays;
    on_all_ranks(communicator, [&] {
      file.emplace(draft_of(path), File::Mode::write);
      std::vector<double> values(series.rows.size);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = series.position(series.rows.first + static_cast<std::int64_t>(i));
      file->write(offset_of(arrays["x"], 0), values);
      if (n_kept == 0)
        return;
      const File earlier(path, File::Mode::read);
      for (const std::string &column : series.columns)
        for (std::int64_t frame = 0; frame < n_kept; ++frame) {
          earlier.read(offset_of(old.arrays.at(column), frame), values);
          file->write(offset_of(arrays[column], frame), values);
        }
      if (rank_of(communicator) == 0)
        file->write(arrays["t"].offset,
                    earlier.read(old.arrays.at("t").offset, std::size_t(n_kept) * sizeof(double)));
      file->sync();
    });
    on_first_rank(communicator, [&] { move_file(draft_of(path), path); });
  }

  std::string index_entry(std::int64_t frame, double time) const {
    std::string text = fmt::format(
        R"(<Grid><Time Value="{0}"/><Topology TopologyType="3DRectMesh" Dimensions="1 1 {1}"/>
<Geometry GeometryType="VXVYVZ"><DataItem Dimensions="{1}" {3} Format="HDF">{2}.h5:/x</DataItem>
{4}{4}</Geometry>
)",
        time, series.n_rows, series.name, doubles, R"(<DataItem Dimensions="1" Format="XML">0</DataItem>)");
    for (const std::string &column : series.columns)
      text += fmt::format(
          R"(<Attribute Name="{}" Center="Node" AttributeType="Scalar"><DataItem Dimensions="1 1 {}" {} {})"
          "</DataItem></Attribute>\n",
          column, series.n_rows, doubles, frame_source(column, frame));
    return text + "</Grid>\n";
  }

  /// Every reader in ParaView follows an offset, but only one a hyperslab. Offsets are kept within 32 bits.
  std::string frame_source(const std::string &column, std::int64_t frame) const {
    const Extent &extent = arrays.at(column);
    if (extent.offset_of(extent.size) < std::numeric_limits<std::int32_t>::max())
      return fmt::format(R"(Format="Binary" Seek="{}">{}.h5)", extent.offset_of(frame * series.n_rows),
                         series.name);
    return fmt::format(
        R"(ItemType="HyperSlab"><DataItem Dimensions="3 2" Format="XML">{0} 0 1 1 1 {1}</DataItem>
<DataItem Dimensions="{2} {1}" {3} Format="HDF">{4}.h5:/{5}</DataItem>)",
        frame, series.n_rows, n_frames, doubles, series.name, column);
  }

  OutputSeries series;
  MPI_Comm communicator;
  std::int64_t n_frames;
  std::filesystem::path path;
  SharedText index;
  std::optional<File> file;
  std::map<std::string, Extent> arrays;
};

} // namespace

Format hdf5_format() {
  return {{".h5", ".xdmf"}, 0, 8, open_writer<Hdf5Writer>};
}

} // namespace holistic
