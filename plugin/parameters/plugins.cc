#include "parameters/plugins.h"

#include "compatibility/format.h"
#include "parameters/recipes.h"

#include <holistic/plugin.h>

#include <dlfcn.h>

#include <set>

namespace holistic {

void Registry::add_forcing(const std::string &name, const std::string &help,
                           const std::function<ForcingMaker(Parameters &)> &read) {
  const auto read_recipe = [read](Parameters &keys) -> ForcingRecipe {
    return [make = read(keys)](const ForcingContext &run) {
      return function_source(SpaceTimeFunction::pointwise(make({run.domain, run.end_time, run.member})));
    };
  };
  register_kind(typeid(ForcingRecipe), {name, help, read_recipe});
}

void Registry::add_initial_field(const std::string &name, const std::string &help,
                                 const std::function<InitialMaker(Parameters &)> &read) {
  const auto read_recipe = [read](Parameters &keys) -> InitialRecipe {
    return [make = read(keys)](const Domain &domain) { return SpaceTimeFunction::steady(make(domain)); };
  };
  register_kind(typeid(InitialRecipe), {name, help, read_recipe});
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
  const auto entry = reinterpret_cast<decltype(&holistic_plugin_v1)>(dlsym(handle, "holistic_plugin_v1"));
  if (!entry)
    throw InputError(fmt::format("{} does not define holistic_plugin_v1, so it is no plugin for this version",
                                 library.string()));
  try {
    if (Registry registry; !loaded.contains(handle))
      entry(registry);
  } catch (const std::exception &error) {
    throw InputError(fmt::format("{}: {}", library.string(), error.what()));
  }
  loaded.insert(handle);
}

} // namespace holistic
