#include "data/rasters/images.h"

#include "data/rasters/sources.h"

#include <holistic/errors.h>

#include <fmt/format.h>

#include <deque>
#include <fstream>

namespace holistic {

namespace {

using PageReader = std::vector<ImagePage> (*)(const std::filesystem::path &);

PageReader reader_for(const std::filesystem::path &file) {
  using namespace std::string_view_literals;
  std::string start(4, ' ');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  for (const std::string_view magic : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv})
    if (start == magic)
      return tiff_pages;
  return start == "\x89PNG" ? png_pages : nullptr;
}

class ImageStack {
public:
  explicit ImageStack(std::vector<ImagePage> given) : pages(std::move(given)) {
    const ImagePage &first = pages.front();
    std::int64_t tallest = 0;
    for (const ImagePage &page : pages) {
      if (page.width != first.width || page.height != first.height || page.bits != first.bits)
        throw InputError(fmt::format(
            "{} has {} × {} pixels of {} bits, and {} has {} × {} of {}; all pages must be alike", page.name,
            page.width, page.height, page.bits, first.name, first.width, first.height, first.bits));
      tallest = std::max(tallest, page.rows_in_band);
    }
    // A raster reads 16 pages at a time, or 128 rows of a single one.
    const std::int64_t n_rows = pages.size() > 1
                                    ? std::min<std::int64_t>(std::ssize(pages), 17) * first.height
                                    : std::min(128 + 2 * tallest, first.height);
    most_pixels = n_rows * first.width;
  }

  double most_bytes() const { return static_cast<double>(most_pixels) * std::max(pages.front().bits / 8, 1); }

  /// The indices are those of the column, the row and the page.
  void read(const CellIndex &first, const CellIndex &sizes, std::span<double> values) {
    auto next = values.begin();
    for (std::int64_t z = first[2]; z < first[2] + sizes[2]; ++z)
      for (std::int64_t row = first[1]; row < first[1] + sizes[1]; ++row) {
        const ImagePage &page = pages[static_cast<std::size_t>(z)];
        std::visit(
            [&](const auto &pixels) {
              next = std::copy_n(pixels.begin() + row % page.rows_in_band * page.width + first[0], sizes[0],
                                 next);
            },
            band_at({z, row / page.rows_in_band}));
      }
  }

private:
  using Place = std::pair<std::int64_t, std::int64_t>;

  static std::int64_t size_of(const Pixels &band) {
    return std::visit([](const auto &pixels) { return std::ssize(pixels); }, band);
  }

  const Pixels &band_at(Place place) {
    if (const auto known = bands.find(place); known != bands.end())
      return known->second;
    Pixels band = pages[static_cast<std::size_t>(place.first)].read(place.second);
    for (n_pixels += size_of(band); n_pixels > most_pixels && !arrivals.empty(); arrivals.pop_front())
      n_pixels -= size_of(bands.extract(arrivals.front()).mapped());
    arrivals.push_back(place);
    return bands[place] = std::move(band);
  }

  std::vector<ImagePage> pages;
  std::map<Place, Pixels> bands;
  std::deque<Place> arrivals;
  std::int64_t n_pixels = 0, most_pixels = 0;
};

} // namespace

void refuse_colour(const std::string &name, std::int64_t row, std::int64_t column) {
  throw InputError(
      fmt::format("{} is in colour, first at row {} and column {}; save it with one grey value for each "
                  "material. In ImageJ "
                  "that is Image > Type > 8-bit with the Grays lookup table, and in Pillow convert('L')",
                  name, row, column));
}

bool is_image(const std::filesystem::path &file) {
  return reader_for(file) != nullptr;
}

RasterSource open_images(std::span<const std::filesystem::path> files, std::size_t dimension) {
  std::vector<ImagePage> pages;
  for (const std::filesystem::path &file : files) {
    const PageReader reader = reader_for(file);
    if (!reader)
      throw InputError(file.filename().string() + " is neither TIFF nor PNG, as every slice must be");
    std::ranges::move(reader(file), std::back_inserter(pages));
  }
  RasterSource source{files.front().filename().string()};
  if (files.size() > 1)
    source.name = fmt::format("the stack from {} to {}", source.name, files.back().filename().string());
  std::vector<std::size_t> axes;
  source.shape = shape_on_axes({std::ssize(pages), pages.front().height, pages.front().width}, source.name,
                               dimension, axes);
  for (std::size_t axis = 0; axis < dimension; ++axis)
    source.is_reversed[axis] = axis > 0 && axes[axis] == 1;
  const auto stack = std::make_shared<ImageStack>(std::move(pages));
  source.bytes = stack->most_bytes();
  source.read = [stack, axes](const CellIndex &first, const CellIndex &sizes, std::span<double> values) {
    CellIndex from{}, counts{1, 1, 1};
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      from[2 - axes[axis]] = first[axis];
      counts[2 - axes[axis]] = sizes[axis];
    }
    stack->read(from, counts, values);
  };
  return source;
}

} // namespace holistic
