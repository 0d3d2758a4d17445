#include "data/rasters/images.h"

#include <holistic/errors.h>

#include <fmt/format.h>
#include <png.h>

#include <bit>
#include <cstring>

namespace holistic {

namespace {

/// libpng's simplified interface would convert the gamma, and so change the values.
class PngFile {
public:
  explicit PngFile(const std::filesystem::path &path)
      : name(path.filename().string()), file(std::fopen(path.c_str(), "rb")),
        png(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, note_error,
                                   [](png_structp, png_const_charp) {})),
        info(png_create_info_struct(png)) {}
  PngFile(const PngFile &) = delete;
  PngFile &operator=(const PngFile &) = delete;
  ~PngFile() {
    png_destroy_read_struct(&png, &info, nullptr);
    if (file)
      std::fclose(file);
  }

  ImagePage header() {
    attempt([this] { png_read_info(png, info); });
    const std::int64_t height = png_get_image_height(png, info);
    return {name, png_get_image_width(png, info), height, height,
            std::max<int>(png_get_bit_depth(png, info), 8)};
  }

  Pixels pixels() {
    constexpr int to_our_order = std::endian::native == std::endian::little ? PNG_TRANSFORM_SWAP_ENDIAN : 0;
    attempt([this] { png_read_png(png, info, PNG_TRANSFORM_PACKING | to_our_order, nullptr); });
    return png_get_bit_depth(png, info) == 16 ? Pixels(greys<std::uint16_t>())
                                              : Pixels(greys<std::uint8_t>());
  }

private:
  static void note_error(png_structp png, png_const_charp message) {
    static_cast<PngFile *>(png_get_error_ptr(png))->error = message;
    png_longjmp(png, 1);
  }

  template <typename Call>
  void attempt(const Call &call) {
    if (!file || !info)
      throw InputError(name + " cannot be opened");
    // NOLINTNEXTLINE(modernize-avoid-setjmp-longjmp): libpng has no other way to fail.
    if (setjmp(png_jmpbuf(png)) != 0)
      throw InputError(fmt::format("{} is damaged or cut short: {}", name, error));
    png_init_io(png, file);
    call();
  }

  template <typename Number>
  std::vector<Number> greys() const {
    const std::size_t width = png_get_image_width(png, info), n_channels = png_get_channels(png, info);
    png_colorp palette = nullptr;
    int n_colours = 0;
    if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE)
      png_get_PLTE(png, info, &palette, &n_colours);
    std::vector<Number> all, row(width * n_channels);
    all.reserve(width * png_get_image_height(png, info));
    for (const png_const_bytep bytes : std::span(png_get_rows(png, info), png_get_image_height(png, info))) {
      std::memcpy(row.data(), bytes, row.size() * sizeof(Number));
      for (std::size_t column = 0; column < width; ++column) {
        const Number *own = &row[column * n_channels];
        std::array<Number, 3> colour{own[0], own[n_channels > 2 ? 1 : 0], own[n_channels > 2 ? 2 : 0]};
        if (own[0] < n_colours)
          colour = {palette[own[0]].red, palette[own[0]].green, palette[own[0]].blue};
        if (colour[0] != colour[1] || colour[0] != colour[2])
          refuse_colour(name, static_cast<std::int64_t>(all.size() / width),
                        static_cast<std::int64_t>(column));
        all.push_back(colour[0]);
      }
    }
    return all;
  }

  std::string name, error;
  std::FILE *file;
  png_structp png;
  png_infop info;
};

} // namespace

std::vector<ImagePage> png_pages(const std::filesystem::path &file) {
  ImagePage page = PngFile(file).header();
  page.read = [file, expected = page](std::int64_t /*band*/) {
    if (const ImagePage now = PngFile(file).header();
        now.width != expected.width || now.height != expected.height)
      throw InputError(expected.name + " has changed while it was being read");
    return PngFile(file).pixels();
  };
  return {page};
}

} // namespace holistic
