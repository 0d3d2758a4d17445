#pragma once

#include "parameters/recipes.h"
#include "parameters/record.h"
#include "stepping/stepper.h"
#include "support/yaml_tree.h"

#include <holistic/plugin_observer.h>

namespace holistic {

struct TimeSettings {
  double end = 1;
  SteppingOptions stepping{};
  /// In seconds.
  std::optional<double> wall_limit{};
};

struct OutputSettings {
  std::filesystem::path directory{};
  /// Without one, the frames are the start and the end.
  std::optional<double> interval{};
  std::vector<std::string> formats{};
  /// Samples of the subgrid field in each element; zero for none.
  int subgrid_points = 0;
  bool estimates_error = true;
};

struct CheckpointSettings {
  std::optional<double> interval{};
  std::optional<double> wall_interval{};
  bool at_end = true;
};

/// y or z. Its elements keep their proportion to those along x.
struct FurtherAxis {
  double low, high;
  bool periodic;
  double proportion;
};

/// A valid parameter file, as typed values. A study copies one and changes what it varies.
struct Setup {
  std::filesystem::path file;
  Definitions definitions;
  std::vector<std::string> fields;
  /// The equation as a line takes it, and as a box does. The functions throw InputError.
  Equation equation;
  std::function<EquationSystem()> system;
  std::function<std::vector<Wall>()> walls;
  /// Along x. Its boundaries hold their data only on a line.
  Domain domain;
  std::vector<FurtherAxis> further_axes;
  /// Whether it is one polynomial field on a line.
  bool suits_line = true;
  /// Whether the domain's elements are yet to be chosen, and the error that they are chosen for.
  bool chooses_elements = false;
  std::optional<double> accuracy;
  SchemeRecipe scheme;
  InitialRecipe initial;
  bool project = true;
  /// Empty if there is no forcing.
  ForcingRecipe forcing;
  TimeSettings time;
  OutputSettings output;
  CheckpointSettings checkpoint;
  /// Empty unless the run is an ensemble.
  std::optional<std::int64_t> n_members;
  std::vector<ObserverRecipe> observers;

  /// Every key with its value, and the files that keys name, as they were read.
  YamlNode resolved;
  std::map<std::string, std::filesystem::path> files;
  std::vector<InputMemory> input_memory;
  std::vector<InputRaster> rasters;
  /// The full names of the keys that have their default values.
  std::set<std::string> defaults;
  std::map<std::type_index, std::any> sections;

  bool is_box() const { return !suits_line || !scheme.make; }
  std::vector<Axis> axes() const;
  double n_elements() const;
  /// Along x, for about so many elements in all.
  std::int64_t elements_for(double total) const;
  /// The same problem on the corner of its box that has so many elements along x, of the same size.
  Setup corner(std::int64_t n_along_x) const;

  /// Reads through each raster, unless that has been done. Throws InputError for a cell without a finite
  /// value.
  void scan_rasters() const;

  /// What a SectionRegistration<Settings> read.
  template <typename Settings>
  const Settings &section() const {
    return std::any_cast<const Settings &>(sections.at(typeid(Settings)));
  }
};

/// Reads a file on rank 0, and applies overrides of the form `key.path=value`. Collective; throws one
/// InputError with all the mistakes, on every rank.
Setup read_setup(const std::filesystem::path &file, const std::vector<std::string> &overrides,
                 MPI_Comm communicator);

/// Likewise from the text of a file, without communication.
Setup parse_setup(std::string_view text, const std::filesystem::path &file = "parameters.yaml",
                  const std::vector<std::string> &overrides = {});

/// Reads, and so declares, every key of a parameter file.
Setup read_keys(Parameters &root);

} // namespace holistic
