#include "data/rasters/images.h"

#include <holistic/errors.h>

#include <fmt/format.h>
#include <tiffio.h>

#include <cstring>
#include <memory>

namespace holistic {

namespace {

class TiffFile {
public:
  TiffFile(const std::filesystem::path &path, std::string name) : name(std::move(name)) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), note_error, &error);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF *, void *, const char *, const char *, va_list) { return 1; }, nullptr);
    // A mapped file that shrinks would end the process.
    tiff.reset(TIFFOpenExt(path.c_str(), "rm", options.get()));
    require(tiff != nullptr);
  }

  void require(bool has_succeeded) const {
    if (!has_succeeded || !error.empty())
      throw InputError(fmt::format("{} cannot be read, and may be damaged or cut short: {}", name, error));
  }

  template <typename Number>
  Number tag(ttag_t which, Number usual = {}) const {
    TIFFGetFieldDefaulted(tiff.get(), which, &usual);
    return usual;
  }

  std::string name, error;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff{nullptr, TIFFClose};

private:
  static int note_error(TIFF * /*tiff*/, void *error, const char * /*module*/, const char *format,
                        va_list arguments) {
    std::array<char, 200> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    *static_cast<std::string *>(error) = text.data();
    return 1;
  }
};

/// How the open page is stored. A *chunk* is a strip or a tile.
struct PageLayout {
  explicit PageLayout(const TiffFile &file)
      : width(file.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH)),
        height(file.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH)), is_tiled(TIFFIsTiled(file.tiff.get()) != 0),
        chunk_width(is_tiled ? file.tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : width),
        chunk_height(
            std::min(file.tag<std::uint32_t>(is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP), height)),
        bits(file.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)),
        format(file.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT)),
        n_samples(file.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        colours(file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK)),
        has_planes(file.tag<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
    if (colours == PHOTOMETRIC_YCBCR && file.tag<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG) {
      TIFFSetField(file.tiff.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
      colours = PHOTOMETRIC_RGB;
    }
    file.require(width > 0 && chunk_width > 0 && chunk_height > 0);
    if (colours > PHOTOMETRIC_PALETTE || (colours == PHOTOMETRIC_RGB ? n_samples < 3 : n_samples > 2))
      throw InputError(
          file.name + " has several channels, and is not RGB; save it with one grey value for each material");
    if (file.tag<std::uint16_t>(TIFFTAG_ORIENTATION) != ORIENTATION_TOPLEFT)
      throw InputError(file.name +
                       " is marked as turned or mirrored; save it again with its first row at the top");
    const bool is_whole = format <= SAMPLEFORMAT_INT && std::has_single_bit(bits) && bits <= 32;
    if (!is_whole && !(format == SAMPLEFORMAT_IEEEFP && (bits == 32 || bits == 64)))
      throw InputError(fmt::format("{} has samples of {} bits in TIFF's format {}; save them as whole "
                                   "numbers of 1, 8, 16 or 32 bits, or as floats of 32",
                                   file.name, bits, format));
  }

  bool operator==(const PageLayout &) const = default;

  /// A band has whole chunks, and is large enough to repay opening the file.
  std::uint32_t rows_in_band() const {
    constexpr std::uint32_t usual_pixels = 1 << 18;
    return std::min(std::max(usual_pixels / width / chunk_height, 1U) * chunk_height, height);
  }

  std::uint32_t width, height;
  bool is_tiled;
  std::uint32_t chunk_width, chunk_height;
  std::uint16_t bits, format, n_samples, colours;
  bool has_planes;
};

template <typename Number>
Number sample_at(const unsigned char *row, std::size_t index, std::size_t bits) {
  if (bits < 8)
    return static_cast<Number>(row[index * bits / 8] >> (8 - bits - index * bits % 8) & ((1 << bits) - 1));
  Number value;
  std::memcpy(&value, row + index * sizeof value, sizeof value);
  return value;
}

/// One of the channels, in `n_rows` from `top` on.
template <typename Number>
std::vector<Number> channel_of(const TiffFile &file, const PageLayout &page, std::uint32_t top,
                               std::uint32_t n_rows, std::uint16_t channel) {
  TIFF *tiff = file.tiff.get();
  const auto row_bytes =
      static_cast<std::size_t>(page.is_tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff));
  std::vector<unsigned char> chunk(row_bytes * page.chunk_height);
  std::vector<Number> values(std::size_t{n_rows} * page.width);
  const std::uint16_t plane = page.has_planes ? channel : 0;
  const std::size_t stride = page.has_planes ? 1 : page.n_samples;
  for (std::uint32_t y = 0; y < n_rows; y += page.chunk_height)
    for (std::uint32_t x = 0; x < page.width; x += page.chunk_width) {
      const std::size_t height = std::min(page.chunk_height, n_rows - y),
                        width = std::min(page.chunk_width, page.width - x);
      const auto wanted = static_cast<tmsize_t>(height * row_bytes);
      file.require(
          wanted ==
          (page.is_tiled
               ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, x, top + y, 0, plane), chunk.data(), wanted)
               : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top + y, plane), chunk.data(), wanted)));
      for (std::size_t row = 0; row < height; ++row)
        for (std::size_t column = 0; column < width; ++column)
          values[(y + row) * page.width + x + column] =
              sample_at<Number>(&chunk[row * row_bytes], column * stride + channel - plane, page.bits);
    }
  return values;
}

template <typename Number>
Pixels greys_of(const TiffFile &file, const PageLayout &page, std::uint32_t top) {
  const std::uint32_t n_rows = std::min(page.rows_in_band(), page.height - top);
  std::vector<Number> greys = channel_of<Number>(file, page, top, n_rows, 0);
  const auto refuse_at = [&](std::int64_t i) {
    refuse_colour(file.name, top + i / page.width, i % page.width);
  };
  for (std::uint16_t channel = 1; page.colours == PHOTOMETRIC_RGB && channel < 3; ++channel)
    if (const auto other =
            std::ranges::mismatch(greys, channel_of<Number>(file, page, top, n_rows, channel)).in1;
        other != greys.end())
      refuse_at(other - greys.begin());
  if constexpr (std::is_unsigned_v<Number> && sizeof(Number) <= 2)
    if (std::uint16_t *red = nullptr, *green = nullptr, *blue = nullptr;
        page.colours == PHOTOMETRIC_PALETTE &&
        TIFFGetField(file.tiff.get(), TIFFTAG_COLORMAP, &red, &green, &blue) != 0)
      for (Number &index : greys) {
        if (red[index] != green[index] || red[index] != blue[index])
          refuse_at(&index - greys.data());
        index = static_cast<Number>(red[index] >> (16 - 8 * sizeof(Number)));
      }
  return greys;
}

Pixels band_of(const TiffFile &file, const PageLayout &page, std::uint32_t top) {
  const bool is_signed = page.format == SAMPLEFORMAT_INT;
  const auto read = page.format == SAMPLEFORMAT_IEEEFP
                        ? (page.bits == 32 ? greys_of<float> : greys_of<double>)
                    : page.bits == 32 ? (is_signed ? greys_of<std::int32_t> : greys_of<std::uint32_t>)
                    : page.bits == 16 ? (is_signed ? greys_of<std::int16_t> : greys_of<std::uint16_t>)
                                      : (is_signed ? greys_of<std::int8_t> : greys_of<std::uint8_t>);
  return read(file, page, top);
}

/// ImageJ tells in the description what the pages stand for. Beyond 4 GB it lists only the first.
void check_imagej_stack(const std::string &description, const std::string &name, std::size_t n_pages) {
  const auto count_of = [&](const std::string &key) {
    const std::size_t place = description.find('\n' + key + '=');
    return place == std::string::npos ? 1 : std::strtoul(&description[place + key.size() + 2], nullptr, 10);
  };
  if (!description.starts_with("ImageJ"))
    return;
  if (count_of("channels") > 1 || (count_of("frames") > 1 && count_of("slices") > 1))
    throw InputError(name + " has several channels or times; save the slices of one as a stack of their own");
  if (count_of("images") > n_pages)
    throw InputError(fmt::format("{} lists only {} of its {} pages; save it as an image sequence, and give a "
                                 "pattern such as slices/*.tif",
                                 name, n_pages, count_of("images")));
}

} // namespace

std::vector<ImagePage> tiff_pages(const std::filesystem::path &path) {
  const TiffFile file(path, path.filename().string());
  const std::string description = file.tag<const char *>(TIFFTAG_IMAGEDESCRIPTION, "");
  std::vector<ImagePage> pages;
  do {
    if ((file.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0)
      continue;
    const PageLayout layout(file);
    const std::string name =
        pages.empty() ? file.name : fmt::format("page {} of {}", pages.size(), file.name);
    pages.push_back(
        {name, layout.width, layout.height, layout.rows_in_band(), layout.bits,
         [path, name, layout, offset = TIFFCurrentDirOffset(file.tiff.get())](std::int64_t band) {
           const TiffFile again(path, name);
           again.require(TIFFSetSubDirectory(again.tiff.get(), offset) != 0 && PageLayout(again) == layout);
           return band_of(again, layout, static_cast<std::uint32_t>(band) * layout.rows_in_band());
         }});
  } while (TIFFLastDirectory(file.tiff.get()) == 0 &&
           (file.require(TIFFReadDirectory(file.tiff.get()) != 0), true));
  file.require(!pages.empty());
  check_imagej_stack(description, file.name, pages.size());
  return pages;
}

} // namespace holistic
