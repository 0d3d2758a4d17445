#pragma once

// What MATLAB, netCDF and h5py mean by an HDF5 dataset. Failures of the library are RunError.

#include "formulas/interval.h"
#include "output/hdf5_handle.h"

#include <span>

namespace holistic::hdf5 {

/// From the stored numbers to the values, by netCDF's conventions, with NaN where there is no data.
class Decoding {
public:
  explicit Decoding(hid_t dataset);

  void apply(std::span<double> numbers) const;

private:
  bool is_mask = false;
  /// Added to a negative number of a type that is meant to be unsigned.
  double wrap = 0;
  std::vector<double> marks_of_gaps;
  Interval valid = Interval::whole();
  double scale = 1, offset = 0;
};

struct Dimension {
  /// Its place among the dataset's own.
  std::size_t index;
  /// Whether its coordinate falls, as the northing of a map does.
  bool descends = false;
};

/// In the order z, y, x. That is the dataset's own, unless MATLAB wrote it or netCDF names its axes. Throws
/// InputError if one of them is time.
std::vector<Dimension> dimensions_of(hid_t dataset, std::span<const hsize_t> sizes, const std::string &name);

/// Whether it holds the coordinates of other datasets, or text that MATLAB has stored as numbers.
bool is_auxiliary(hid_t dataset);

} // namespace holistic::hdf5
