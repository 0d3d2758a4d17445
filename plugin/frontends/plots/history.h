#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace holistic {

std::size_t index_near(const std::vector<double> &values, double wanted);

/// A field through time, thinned to what a picture can show.
struct History {
  std::vector<double> x;
  std::vector<double> t;
  /// A row over x for each time.
  std::vector<std::vector<double>> rows;

  /// The index of the place or time that is nearest.
  std::size_t place_near(double place) const;
  std::size_t frame_near(double time) const;
  std::vector<double> at_place(std::size_t index) const;
};

/// One column of a file with the columns t and x. The places nearest to those in `keep` are not thinned out.
History read_history(const std::filesystem::path &file, const std::string &column,
                     const std::vector<double> &keep = {});

/// The field between a run's grid values: from its subgrid series, or else reconstructed from its parameters
/// and amplitudes. Empty if the grid is too fine for it to show, or if those do not determine it.
std::optional<History> subgrid_history(const std::filesystem::path &directory, const std::string &field,
                                       const History &amplitudes);

} // namespace holistic
