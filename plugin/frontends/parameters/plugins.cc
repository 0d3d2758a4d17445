#include "frontends/parameters/plugins.h"

#include "compatibility/format.h"
#include "frontends/parameters/recipes.h"
#include "schemes/line/line_problem.h"

#include <holistic/plugin.h>

#include <dlfcn.h>

#include <set>

namespace holistic {

namespace {

PluginContext context_of(const DataContext &run) {
  const Problem &problem = run.problem;
  return {domain_of(problem), as_box_axes(problem.axes), problem.system.fields[run.field], problem.end_time,
          run.member};
}

/// Adds a kind whose function `profile_of` makes the data.
template <typename Recipe, typename Maker, typename ProfileOf>
void add_data(const std::string &name, const std::string &help,
              const std::function<Maker(Parameters &)> &read, const ProfileOf &profile_of) {
  const auto read_recipe = [read, profile_of](Parameters &keys) -> Recipe {
    return {[make = read(keys), profile_of](const DataContext &run) {
      const ProfilePointer profile = profile_of(make, context_of(run));
      return Data{.products = {{profile}}};
    }};
  };
  register_kind(typeid(Recipe), {name, help, read_recipe});
}

ProfilePointer profile_on_box(bool is_steady, const Registry::BoxMaker &make, const PluginContext &run) {
  const BoxFunction function = make(run);
  const auto *named = function.target<FeaturedFunction<const BoxPoint &, double>>();
  return function_profile(function, is_steady, named ? named->features.times : std::vector<double>{});
}

} // namespace

std::vector<BoxAxis> as_box_axes(const std::vector<Axis> &axes) {
  std::vector<BoxAxis> all;
  all.reserve(axes.size());
  for (const Axis &axis : axes)
    all.push_back({axis.low, axis.high, axis.n_elements, axis.periodic});
  return all;
}

void Registry::add_box_forcing(const std::string &name, const std::string &help,
                               const std::function<BoxMaker(Parameters &)> &read) {
  add_data<ForcingRecipe>(name, help, read, std::bind_front(profile_on_box, false));
}

void Registry::add_box_initial_field(const std::string &name, const std::string &help,
                                     const std::function<BoxMaker(Parameters &)> &read) {
  add_data<InitialRecipe>(name, help, read, std::bind_front(profile_on_box, true));
}

void Registry::add_forcing(const std::string &name, const std::string &help,
                           const std::function<ForcingMaker(Parameters &)> &read) {
  add_data<ForcingRecipe>(name, help, read, [](const ForcingMaker &make, const PluginContext &run) {
    return line_profile(SpaceTimeFunction::pointwise(make(run)));
  });
}

void Registry::add_initial_field(const std::string &name, const std::string &help,
                                 const std::function<InitialMaker(Parameters &)> &read) {
  add_data<InitialRecipe>(name, help, read, [](const InitialMaker &make, const PluginContext &run) {
    return line_profile(SpaceTimeFunction::steady(make(run.domain)), true);
  });
}

void Registry::add_observer(const std::string &name, const std::string &help,
                            const std::function<ObserverRecipe(Parameters &)> &read) {
  register_kind(typeid(ObserverRecipe), {name, help, read});
}

void load_plugin(const std::filesystem::path &library) {
  static std::set<void *> loaded;
  void *handle = dlopen(library.c_str(), RTLD_NOW);
  if (!handle)
    throw InputError(fmt::format("cannot load the plugin: {}", dlerror()));
  const auto entry = reinterpret_cast<decltype(&holistic_plugin_v1)>(dlsym(handle, HOLISTIC_PLUGIN_SYMBOL));
  if (!entry && dlsym(handle, "holistic_plugin_v1"))
    throw InputError(
        fmt::format("{} was built for an earlier release of Holistic; build it again, from the same source",
                    library.string()));
  if (!entry)
    throw InputError(
        fmt::format("{} does not define holistic_plugin_v1, so it is no plugin", library.string()));
  try {
    if (Registry registry; !loaded.contains(handle))
      entry(registry);
  } catch (const std::exception &error) {
    throw InputError(fmt::format("{}: {}", library.string(), error.what()));
  }
  loaded.insert(handle);
}

} // namespace holistic
