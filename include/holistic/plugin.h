#pragma once

#include <holistic/errors.h>
#include <holistic/features.h>
#include <holistic/plugin_observer.h>
#include <holistic/plugin_parameters.h>

#include <array>
#include <utility>
#include <vector>

namespace holistic {

/// The run that a plugin's forcing is made for.
struct PluginContext {
  Domain domain{};             ///< The domain and its grid along x.
  std::vector<BoxAxis> axes{}; ///< Every axis.
  std::string field = "u";     ///< The name of the field that it is for.
  double end_time = 1;         ///< The forcing is needed from t = 0 until then.
  std::uint64_t member = 0;    ///< The member of an ensemble, from 0. Each needs its own random numbers.
};

/// x, y and z. Those of axes that the domain lacks are 0.
using BoxPoint = std::array<double, 3>;
/// A forcing or an initial field on a box. It must depend on its arguments alone. It can only be sampled, so
/// a peak narrower than a tenth of an element may be lost.
using BoxFunction = std::function<double(const BoxPoint &place, double t)>;

/// Names the times at which such a forcing jumps, or has a short pulse.
inline BoxFunction with_events(BoxFunction function, std::vector<double> times) {
  return FeaturedFunction<const BoxPoint &, double>{std::move(function), {.times = std::move(times)}};
}

/// φ(x, t). It must depend on its arguments alone: ranks and steppers call it in any order. It can only
/// be sampled, so name its short events and narrow places with with_features().
using ForcingFunction = std::function<double(double x, double t)>;

/// u(x, 0). Name its narrow places with with_features().
using InitialFunction = std::function<double(double x)>;

/// What a plugin adds its kinds to. A kind has a name, which a parameter file gives as `type`, one or two
/// sentences of help, and a function that reads its own keys. That function returns a recipe, which is
/// called on every rank, and only if the file has no mistake. Each method throws InputError if the name is
/// taken.
class Registry {
public:
  /// Makes a forcing for a run.
  using ForcingMaker = std::function<ForcingFunction(const PluginContext &)>;
  /// Makes an initial field for a domain.
  using InitialMaker = std::function<InitialFunction(const Domain &)>;

  /// Makes a forcing or an initial field for one field of a run.
  using BoxMaker = std::function<BoxFunction(const PluginContext &)>;

  /// Adds a kind for `forcing`, which varies along x alone. Holistic reads `epsilon`, scales by it, and
  /// projects the function.
  void add_forcing(const std::string &name, const std::string &help,
                   const std::function<ForcingMaker(Parameters &)> &read);
  /// Adds a kind for `initial`, which varies along x alone and is the same for every field.
  void add_initial_field(const std::string &name, const std::string &help,
                         const std::function<InitialMaker(Parameters &)> &read);
  /// Adds a kind for `forcing` that varies along every axis.
  void add_box_forcing(const std::string &name, const std::string &help,
                       const std::function<BoxMaker(Parameters &)> &read);
  /// Adds a kind for `initial` that varies along every axis. It is made for each field in turn.
  void add_box_initial_field(const std::string &name, const std::string &help,
                             const std::function<BoxMaker(Parameters &)> &read);
  /// Adds a kind for the list `observers`.
  void add_observer(const std::string &name, const std::string &help,
                    const std::function<ObserverRecipe(Parameters &)> &read);
};

} // namespace holistic

/// The linker's name for the function below. It changes with the layout of any type here, so that the program
/// can refuse a plugin that was built for another.
#define HOLISTIC_PLUGIN_SYMBOL "holistic_plugin_layout_2"

/// The function that a plugin defines. The program calls it once, on loading a library that a parameter file
/// lists under `plugins`. Its name ends in the version of this interface.
extern "C" [[gnu::visibility("default")]] void
holistic_plugin_v1(holistic::Registry &registry) asm(HOLISTIC_PLUGIN_SYMBOL);
