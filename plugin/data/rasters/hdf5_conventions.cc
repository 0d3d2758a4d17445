#include "data/rasters/hdf5_conventions.h"

#include "compatibility/format.h"
#include "data/rasters/table_signs.h"
#include "support/delimited_text.h"

#include <algorithm>
#include <array>
#include <map>

namespace holistic::hdf5 {

namespace {

bool has_attribute(hid_t object, const char *name) {
  return H5Aexists(object, name) > 0;
}

/// None if the attribute is absent.
std::vector<double> numbers_of(hid_t object, const char *name) {
  if (!has_attribute(object, name))
    return {};
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  std::vector<double> numbers(
      static_cast<std::size_t>(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  if (!numbers.empty() && H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()) < 0)
    throw RunError(fmt::format("its attribute {} is not a number", name));
  return numbers;
}

double number_of(hid_t object, const char *name, double usual) {
  const std::vector<double> numbers = numbers_of(object, name);
  return numbers.empty() ? usual : numbers.front();
}

/// In lower case, and empty if the attribute is absent or is not one text.
std::string word_of(hid_t object, const char *name) {
  if (!has_attribute(object, name))
    return "";
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT)), type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING || H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1)
    return "";
  std::string text(H5Tget_size(type), 0);
  if (char *allocated = nullptr; H5Tis_variable_str(type) > 0) {
    checked(H5Aread(attribute, type, static_cast<void *>(&allocated)));
    text = allocated ? allocated : "";
    H5free_memory(allocated);
  } else {
    checked(H5Aread(attribute, type, text.data()));
  }
  return column_name(text.substr(0, text.find('\0')));
}

/// The first dimension scale of each of a dataset's dimensions, or 0 where it has none.
std::vector<hobj_ref_t> scales_of(hid_t dataset, std::size_t rank) {
  std::vector<hobj_ref_t> scales(rank);
  if (!has_attribute(dataset, "DIMENSION_LIST"))
    return scales;
  const Handle attribute(H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT));
  std::vector<hvl_t> lists(
      static_cast<std::size_t>(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  checked(H5Aread(attribute, Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data()));
  for (std::size_t i = 0; i < lists.size(); ++i) {
    if (lists[i].len > 0 && i < rank)
      scales[i] = *static_cast<const hobj_ref_t *>(lists[i].p);
    H5free_memory(lists[i].p);
  }
  return scales;
}

/// One of x, y, z and t, or 0 if the scale does not tell.
char coordinate_of(hid_t scale) {
  static const std::map<std::string, char> names{{"x", 'x'},        {"lon", 'x'},      {"longitude", 'x'},
                                                 {"easting", 'x'},  {"y", 'y'},        {"lat", 'y'},
                                                 {"latitude", 'y'}, {"northing", 'y'}, {"z", 'z'}};
  std::array<char, 256> path{};
  checked(H5Iget_name(scale, path.data(), path.size()));
  const std::string_view whole = path.data();
  for (const std::string &name :
       {word_of(scale, "axis"), column_name(std::string(whole.substr(whole.rfind('/') + 1)))})
    if (names.contains(name))
      return names.at(name);
    else if (coordinate_named(name) == "times")
      return 't';
  return word_of(scale, "units").find(" since ") != std::string::npos ? 't' : 0;
}

bool descends(hid_t scale, hsize_t size) {
  const Handle space(H5Dget_space(scale));
  if (size < 2 || H5Sget_simple_extent_ndims(space) != 1 ||
      H5Sget_simple_extent_npoints(space) != static_cast<hssize_t>(size))
    return false;
  const std::array<hsize_t, 2> places{0, size - 1};
  const hsize_t count = places.size();
  std::array<double, 2> ends{};
  checked(H5Sselect_elements(space, H5S_SELECT_SET, places.size(), places.data()));
  return H5Dread(scale, H5T_NATIVE_DOUBLE, Handle(H5Screate_simple(1, &count, nullptr)), space, H5P_DEFAULT,
                 ends.data()) >= 0 &&
         ends[1] < ends[0];
}

} // namespace

Decoding::Decoding(hid_t dataset)
    : marks_of_gaps(numbers_of(dataset, "missing_value")), scale(number_of(dataset, "scale_factor", 1)),
      offset(number_of(dataset, "add_offset", 0)) {
  const Handle type(H5Dget_type(dataset)), creation(H5Dget_create_plist(dataset));
  const std::size_t n_bytes = H5Tget_size(type);
  is_mask =
      H5Tget_class(type) == H5T_ENUM && H5Tget_nmembers(type) == 2 && H5Tget_member_index(type, "TRUE") >= 0;
  if (word_of(dataset, "_Unsigned") == "true")
    wrap = std::exp2(8 * static_cast<double>(n_bytes));

  // netCDF leaves its default fill where nothing was written. That is a valid value of a byte.
  H5D_fill_value_t fill_status = H5D_FILL_VALUE_UNDEFINED;
  checked(H5Pfill_value_defined(creation, &fill_status));
  if (has_attribute(dataset, "_FillValue"))
    marks_of_gaps.push_back(number_of(dataset, "_FillValue", std::nan("")));
  else if (fill_status == H5D_FILL_VALUE_USER_DEFINED && n_bytes > 1 &&
           has_attribute(dataset, "_Netcdf4Coordinates"))
    checked(H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &marks_of_gaps.emplace_back()));
  for (double &mark : marks_of_gaps)
    if (H5Tget_class(type) == H5T_FLOAT && n_bytes == sizeof(float))
      mark = static_cast<float>(mark);

  valid = {number_of(dataset, "valid_min", valid.low), number_of(dataset, "valid_max", valid.high)};
  if (const std::vector<double> range = numbers_of(dataset, "valid_range"); range.size() == 2)
    valid = {range[0], range[1]};
  for (double *end : {&valid.low, &valid.high})
    *end += *end < 0 ? wrap : 0;
}

void Decoding::apply(std::span<double> numbers) const {
  for (double &number : numbers) {
    const double meant = is_mask ? (number != 0 ? 1 : 0) : number < 0 ? number + wrap : number;
    const bool is_gap = std::ranges::count(marks_of_gaps, number) > 0 || !valid.contains(meant);
    number = is_gap ? std::nan("") : scale * meant + offset;
  }
}

std::vector<Dimension> dimensions_of(hid_t dataset, std::span<const hsize_t> sizes, const std::string &name) {
  std::vector<Dimension> dimensions;
  std::string coordinates(sizes.size(), 0);
  for (const hobj_ref_t &reference : scales_of(dataset, sizes.size())) {
    Dimension &dimension = dimensions.emplace_back(Dimension{dimensions.size()});
    if (reference == 0)
      continue;
    const Handle scale(H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &reference));
    coordinates[dimension.index] = coordinate_of(scale);
    dimension.descends = descends(scale, sizes[dimension.index]);
    if (coordinates[dimension.index] == 't' && sizes[dimension.index] > 1)
      throw InputError(fmt::format("{} has {} times, and a raster holds one; save one of them", name,
                                   sizes[dimension.index]));
  }
  if (has_attribute(dataset, "MATLAB_class"))
    std::ranges::reverse(dimensions);
  // An axis with another name, such as depth or layer, comes before a named y and x.
  if (coordinates.find('x') != std::string::npos)
    std::ranges::stable_sort(dimensions, {}, [&](const Dimension &dimension) {
      return coordinates[dimension.index] == 'x' ? 2 : coordinates[dimension.index] == 'y' ? 1 : 0;
    });
  return dimensions;
}

bool is_auxiliary(hid_t dataset) {
  return word_of(dataset, "CLASS") == "dimension_scale" || word_of(dataset, "MATLAB_class") == "char";
}

} // namespace holistic::hdf5
