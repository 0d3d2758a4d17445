#include "compatibility/format.h"
#include "output/hdf5_file.h"
#include "output/shared_text.h"
#include "output/writer.h"
#include "output/xdmf.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

constexpr const char *series_version = "holistic series 1";

/// The arrays t[frame], x[i], y[j], z[k] and column[frame, k, j, i], for the axes that the grid has, with an
/// XDMF index for ParaView.
class Hdf5Writer final : public Writer {
public:
  Hdf5Writer(const OutputSeries &series, OutputDirectory &directory, WriterStart start)
      : series(series), all(series.points.all()), communicator(directory.communicator()),
        n_frames(start.n_frames), path(directory.claim(series.name + ".h5")) {
    const Hdf5Contents old = start.n_written > 0 ? inspect_earlier(start.n_written) : Hdf5Contents{};
    // A frame that is still to come has the time NaN.
    std::vector<double> times(static_cast<std::size_t>(n_frames), std::nan(""));
    const std::span<double> kept = std::span(times).first(static_cast<std::size_t>(start.n_written));
    if (start.n_written > 0)
      on_first_rank(communicator,
                    [&] { File(path, File::Mode::read).read(old.arrays.at("t").offset, kept); });
    arrays = start.n_written > 0 && old.arrays.at("t").size == n_frames ? old.arrays
                                                                        : create(old, times, start.n_written);

    std::string entries = xdmf_header;
    on_first_rank(communicator, [&] {
      file.emplace(path).write("t", {0}, {n_frames}, bytes_of(times));
      for (std::size_t frame = 0; frame < kept.size(); ++frame)
        entries += xdmf_entry(series, arrays, static_cast<std::int64_t>(frame), kept[frame]);
    });
    index.emplace(directory.claim(series.name + ".xdmf"), communicator, 0, xdmf_footer).append(entries);
  }

  void write(std::int64_t frame, double time, const Columns &columns) override {
    for (std::size_t c = 0; c < columns.size(); ++c)
      collect(series.points, 1, columns[c], [&](const Box &slab, std::string_view bytes) {
        write_slab(*file, series.columns[c], frame, slab, bytes);
      });
    on_first_rank(communicator, [&] { file->write("t", {frame}, {1}, bytes_of({&time, 1})); });
    index->append(xdmf_entry(series, arrays, frame, time));
  }

  std::int64_t secure() override {
    on_first_rank(communicator, [&] { file->sync(); });
    return 0;
  }

private:
  /// A number for the frames, and then one for each axis, from the last to x.
  template <typename Number>
  ArrayIndex array_index(std::int64_t frames, const Box &box, Number Window::*which) const {
    ArrayIndex numbers{frames};
    for (std::size_t axis = series.points.dimension(); axis-- > 0;)
      numbers.push_back(static_cast<std::int64_t>(box[axis].*which));
    return numbers;
  }

  void write_slab(Hdf5File &to, const std::string &column, std::int64_t frame, const Box &slab,
                  std::string_view bytes) const {
    to.write(column, array_index(frame, slab, &Window::first), array_index(1, slab, &Window::size), bytes);
  }

  Hdf5Contents inspect_earlier(std::int64_t n_written) const {
    Hdf5Contents old = inspect_hdf5(path, communicator);
    bool fits = old.texts["format"] == series_version && old.arrays["t"].size >= n_written;
    for (const std::string &column : series.columns)
      fits = fits && old.arrays[column].size == old.arrays["t"].size * std::int64_t(all.size());
    if (!fits)
      throw InputError(fmt::format(
          "{} is not as the run left it; put it back, or start again with --overwrite", path.string()));
    return old;
  }

  /// Makes the file at its final size, with the first frames of the earlier one.
  std::map<std::string, Extent> create(const Hdf5Contents &old, std::span<const double> times,
                                       std::int64_t n_kept) const {
    Shapes shapes{{"t", {n_frames}}};
    for (std::size_t axis = 0; axis < series.points.dimension(); ++axis)
      shapes[axis_names[axis]] = {all[axis].end()};
    for (const std::string &column : series.columns)
      shapes[column] = array_index(n_frames, all, &Window::size);
    const Draft draft(path, rank_of(communicator) == 0);
    Hdf5Contents created = create_hdf5(draft.path, shapes, {{"format", series_version}}, communicator);
    on_first_rank(communicator, [&] {
      Hdf5File fresh(draft.path);
      fresh.write("t", {0}, {n_frames}, bytes_of(times));
      write_positions(fresh);
      if (n_kept > 0)
        copy_frames(old, n_kept, fresh);
      fresh.sync();
    });
    on_first_rank(communicator, [&] { move_file(draft.path, path); });
    return std::move(created.arrays);
  }

  void write_positions(Hdf5File &to) const {
    for (std::size_t axis = 0; axis < series.points.dimension(); ++axis)
      for_each_chunk(all[axis], 1 << 14, [&](Window chunk) {
        std::vector<double> positions;
        for (std::int64_t point = chunk.first; point < chunk.end(); ++point)
          positions.push_back(series.points.position(axis, point));
        to.write(axis_names[axis], {chunk.first}, {std::ssize(positions)}, bytes_of(positions));
      });
  }

  void copy_frames(const Hdf5Contents &old, std::int64_t n_kept, Hdf5File &to) const {
    const File earlier(path, File::Mode::read);
    const Slabs slabs(all, 1);
    for (const std::string &column : series.columns) {
      std::int64_t offset = old.arrays.at(column).offset;
      for (std::int64_t frame = 0; frame < n_kept; ++frame)
        for (std::size_t s = 0; s < slabs.size(); ++s) {
          const std::string bytes = earlier.read(offset, slabs[s].size() * sizeof(double));
          write_slab(to, column, frame, slabs[s], bytes);
          offset += std::ssize(bytes);
        }
    }
  }

  OutputSeries series;
  Box all;
  MPI_Comm communicator;
  std::int64_t n_frames;
  std::filesystem::path path;
  std::map<std::string, Extent> arrays;
  /// On rank 0 alone.
  std::optional<Hdf5File> file;
  std::optional<SharedText> index;
};

const FormatRegistration hdf5_format({.name = "hdf5",
                                      .extensions = {".h5", ".xdmf"},
                                      .bytes_per_row = 0,
                                      .bytes_per_value = 8,
                                      .open = open_writer<Hdf5Writer>});

} // namespace

} // namespace holistic
