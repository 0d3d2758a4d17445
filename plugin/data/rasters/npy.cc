// NumPy's format, in versions 1 to 3: a Python dictionary as text, and then the array's bytes.

#include "compatibility/format.h"
#include "data/rasters/sources.h"
#include "output/file.h"

#include <holistic/errors.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <memory>
#include <utility>

namespace holistic {

namespace {

using Decoder = double (*)(const char *);

template <typename Number>
double decoded(const char *bytes) {
  Number number;
  std::memcpy(&number, bytes, sizeof number);
  return static_cast<double>(number);
}

/// Any byte but 0 is true. Pillow's masks have 255.
double truth(const char *byte) {
  return *byte != 0 ? 1 : 0;
}

double half_precision(const char *bytes) {
  const auto bits = static_cast<int>(decoded<std::uint16_t>(bytes));
  const int exponent = bits >> 10 & 31, fraction = bits & 1023;
  if (exponent == 31)
    return fraction == 0 ? std::numeric_limits<double>::infinity() : std::numeric_limits<double>::quiet_NaN();
  return (bits >> 15 ? -1 : 1) * std::ldexp(fraction + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
}

const std::map<std::string, Decoder> decoders{
    {"b1", truth},
    {"u1", decoded<std::uint8_t>},
    {"u2", decoded<std::uint16_t>},
    {"u4", decoded<std::uint32_t>},
    {"u8", decoded<std::uint64_t>},
    {"i1", decoded<std::int8_t>},
    {"i2", decoded<std::int16_t>},
    {"i4", decoded<std::int32_t>},
    {"i8", decoded<std::int64_t>},
    {"f2", half_precision},
    {"f4", decoded<float>},
    {"f8", decoded<double>},
    {fmt::format("f{}", sizeof(long double)), decoded<long double>}};

class NpyFile {
public:
  NpyFile(const std::filesystem::path &path, std::size_t dimension)
      : name(path.filename().string()), file(path, File::Mode::read) {
    const std::string header = read_header();
    choose_decoder(value_of(header, "descr", "'\""));
    const std::vector<std::int64_t> sizes = sizes_in(value_of(header, "shape", ")"));
    std::vector<std::size_t> axes;
    shape = shape_on_axes(sizes, name, dimension, axes);
    double n_bytes = static_cast<double>(width);
    for (const std::int64_t size : sizes)
      n_bytes *= static_cast<double>(size);
    if (n_bytes > static_cast<double>(file.size() - start))
      throw InputError(fmt::format("{} is cut short: its shape ({}) needs {:.0f} bytes, and it has {}", name,
                                   fmt::join(sizes, ", "), n_bytes, file.size() - start));
    if (value_of(header, "fortran_order", ",}").starts_with('T'))
      std::ranges::reverse(order);
  }

  /// It reads the runs of cells that lie side by side in the file.
  void read(const CellIndex &first, const CellIndex &sizes, std::span<double> values) const {
    const CellIndex strides{1, sizes[0], sizes[0] * sizes[1]};
    CellIndex file_strides{};
    std::int64_t stride = 1;
    for (const std::size_t axis : order)
      file_strides[axis] = std::exchange(stride, stride * shape[axis]);
    const std::size_t along = *std::ranges::find_if(
        order, [&](std::size_t axis) { return shape[axis] > 1 || axis == order.back(); });
    const std::size_t a = (along + 1) % 3, b = (along + 2) % 3;
    for (std::int64_t j = 0; j < sizes[b]; ++j)
      for (std::int64_t i = 0; i < sizes[a]; ++i) {
        const std::int64_t index =
            first[along] + (first[a] + i) * file_strides[a] + (first[b] + j) * file_strides[b];
        std::string run = file.read(start + index * width, static_cast<std::size_t>(sizes[along] * width));
        for (std::int64_t k = 0; k < sizes[along]; ++k) {
          char *bytes = run.data() + k * width;
          if (is_swapped)
            std::reverse(bytes, bytes + width);
          values[static_cast<std::size_t>(k * strides[along] + i * strides[a] + j * strides[b])] =
              decode(bytes);
        }
      }
  }

  const std::string name;
  CellIndex shape{};

private:
  [[noreturn]] void refuse_header() const { throw InputError(name + " has a damaged header"); }

  std::string read_header() {
    if (file.size() < 12)
      refuse_header();
    const std::string lead = file.read(6, 6);
    const std::size_t n_digits = lead[0] == 1 ? 2 : 4;
    std::int64_t length = 0;
    for (std::size_t i = n_digits; i-- > 0;)
      length = length * 256 + static_cast<unsigned char>(lead[2 + i]);
    start = 8 + static_cast<std::int64_t>(n_digits) + length;
    if (lead[0] < 1 || lead[0] > 3 || length > 65536 || start > file.size())
      refuse_header();
    return file.read(start - length, static_cast<std::size_t>(length));
  }

  /// What follows a key and any opening quote or bracket, up to one of `ends`.
  std::string value_of(const std::string &header, const std::string &key, const char *ends) const {
    const std::size_t first = header.find_first_not_of(": '\"(", header.find(':', header.find(key)));
    const std::size_t end = header.find_first_of(ends, first);
    if (end == std::string::npos)
      refuse_header();
    return header.substr(first, end - first);
  }

  std::vector<std::int64_t> sizes_in(const std::string &text) const {
    std::vector<std::int64_t> sizes;
    for (std::size_t place = 0; (place = text.find_first_not_of(" ,L", place)) != std::string::npos;) {
      const auto [end, error] =
          std::from_chars(&text[place], text.data() + text.size(), sizes.emplace_back());
      if (error != std::errc{} || sizes.back() < 0)
        refuse_header();
      place = static_cast<std::size_t>(end - text.data());
    }
    return sizes;
  }

  void choose_decoder(const std::string &type) {
    const auto found = decoders.find(type.empty() ? "" : type.substr(1));
    if (found == decoders.end())
      throw InputError(fmt::format("{} holds the type '{:.20}', and not real numbers", name, type));
    decode = found->second;
    width = std::stoi(type.substr(2));
    is_swapped = type[0] == (std::endian::native == std::endian::little ? '>' : '<');
  }

  File file;
  std::int64_t start = 0, width = 0;
  Decoder decode = nullptr;
  bool is_swapped = false;
  /// The axes, from the one that runs fastest in the file.
  std::array<std::size_t, 3> order{0, 1, 2};
};

template <typename Action>
auto blaming_input(const Action &action) {
  try {
    return action();
  } catch (const RunError &error) {
    throw InputError(error.what());
  }
}

} // namespace

RasterSource open_npy(const std::filesystem::path &file, std::size_t dimension) {
  const auto npy = blaming_input([&] { return std::make_shared<const NpyFile>(file, dimension); });
  return {npy->name, npy->shape,
          [npy](const CellIndex &first, const CellIndex &sizes, std::span<double> values) {
            blaming_input([&] { npy->read(first, sizes, values); });
          }};
}

} // namespace holistic
