#pragma once

#include "frontends/parameters/plan.h"
#include "frontends/parameters/recipes.h"
#include "frontends/parameters/record.h"
#include "stepping/stepper.h"
#include "support/yaml_tree.h"

#include <holistic/plugin_observer.h>

namespace holistic {

struct TimeSettings {
  /// For a steady state, the end is the problem's own long time.
  double end = 1;
  SteppingOptions stepping{};
  /// In seconds.
  std::optional<double> wall_limit{};
};

struct OutputSettings {
  std::filesystem::path directory{};
  /// Without one, the frames are the start and the end.
  std::optional<double> interval{};
  /// Without one, the measures are taken at the frames.
  std::optional<double> measure_interval{};
  std::vector<std::string> formats{};
  /// Samples of the subgrid field in each element; zero for none.
  int subgrid_points = 0;
  bool has_fluxes = false, estimates_error = true;
};

struct CheckpointSettings {
  std::optional<double> interval{};
  std::optional<double> wall_interval{};
  bool at_end = true;
};

/// The most points along a side of an element at which a field is shown.
inline constexpr int most_subgrid_points = 4096;

/// A valid parameter file, as typed values. A study copies one and changes what it varies.
struct Setup {
  std::filesystem::path file;
  Definitions definitions;

  /// The problem without its initial fields and its forcing, which depend on the member and the step.
  Problem outline;
  DataMaker initial, forcing;

  /// For each axis, its elements over those along x. Other grids keep these.
  std::vector<double> proportions;

  /// Whether the domain's elements were typed, left out, or are to be the fewest that will do.
  enum class Elements { typed, left_out, fewest } elements = Elements::typed;
  std::optional<double> accuracy;
  /// Without one it is solved as it stands.
  std::optional<Plan> plan;
  SchemeRecipe scheme;
  TimeSettings time;
  OutputSettings output;
  CheckpointSettings checkpoint;
  /// Empty unless the run is an ensemble.
  std::optional<std::int64_t> n_members;
  std::vector<ObserverRecipe> observers;

  /// Every key with its value, and the files that keys name, as they were read.
  YamlNode resolved;
  std::map<std::string, std::vector<std::filesystem::path>> files;
  std::vector<InputSize> input_sizes;
  std::vector<InputRaster> rasters;
  /// The full names of the keys that have their default values.
  std::set<std::string> defaults;
  std::map<std::type_index, std::any> sections;

  const std::vector<std::string> &fields() const { return outline.system.fields; }
  const std::vector<Axis> &axes() const { return outline.axes; }

  /// The whole problem. Without a way to the `step` it has no forcing.
  Problem problem(MPI_Comm communicator, std::uint64_t member, const std::function<double()> &step) const;

  /// Likewise on this rank alone, to be looked at and not solved: the step of any noise is arbitrary.
  Problem problem() const {
    return problem(MPI_COMM_SELF, 0, [] { return 1.; });
  }

  /// Throws InputError if the scheme cannot take the problem.
  ConstructionPointer construction() const { return scheme.choice_for(problem()); }

  /// Keeps to one of the scheme's candidates, and records it as if it had been typed.
  void settle_on(const ConstructionPointer &chosen);

  /// With the construction that it takes, as Construction::for_trials() gives it. Throws InputError.
  Setup for_trials(bool as_on_many_ranks = false) const;

  std::int64_t n_along_x() const { return axes().front().n_elements; }
  void set_elements(std::int64_t n_along_x);

  /// Likewise for each axis, and records them as if they had been typed.
  void record_elements(const std::vector<Axis> &counted);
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
