#include "parameters/plugins.h"

#include "compatibility/format.h"
#include "parameters/recipes.h"

#include <holistic/plugin.h>

#include <dlfcn.h>

#include <set>

namespace holistic {

namespace {

PluginContext context_of(const ForcingContext &run) {
  return {run.domain, run.end_time, run.member, as_box_axes(run.axes), run.field_name};
}

std::vector<double> events_of(const BoxFunction &function) {
  const auto *named = function.target<FeaturedFunction<const BoxPoint &, double>>();
  return named ? named->features.times : std::vector<double>{};
}

SpaceTimeFunction along_x(const BoxFunction &function) {
  return SpaceTimeFunction::pointwise(with_features(
      [function](double x, double t) {
        return function({x, 0, 0}, t);
      },
      {events_of(function)}));
}

BoxRecipe on_box(const Registry::BoxMaker &make, bool is_steady) {
  return [make, is_steady](const ForcingContext &run) {
    const BoxFunction function = make(context_of(run));
    return BoxSource{.products = {{function_profile(function, is_steady, events_of(function))}}};
  };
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
  const auto read_recipe = [read](Parameters &keys) -> ForcingRecipe {
    const BoxMaker make = read(keys);
    return {[make](const ForcingContext &run) { return function_source(along_x(make(context_of(run)))); },
            on_box(make, false)};
  };
  register_kind(typeid(ForcingRecipe), {name, help, read_recipe});
}

void Registry::add_box_initial_field(const std::string &name, const std::string &help,
                                     const std::function<BoxMaker(Parameters &)> &read) {
  const auto read_recipe = [read](Parameters &keys) -> InitialRecipe {
    const BoxMaker make = read(keys);
    return {[make](const Domain &domain) {
              return along_x(make(context_of({.domain = domain, .axes = {axis_of(domain)}})));
            },
            on_box(make, true)};
  };
  register_kind(typeid(InitialRecipe), {name, help, read_recipe});
}

void Registry::add_forcing(const std::string &name, const std::string &help,
                           const std::function<ForcingMaker(Parameters &)> &read) {
  const auto read_recipe = [read](Parameters &keys) -> ForcingRecipe {
    return {[make = read(keys)](const ForcingContext &run) {
      return function_source(SpaceTimeFunction::pointwise(make(context_of(run))));
    }};
  };
  register_kind(typeid(ForcingRecipe), {name, help, read_recipe});
}

void Registry::add_initial_field(const std::string &name, const std::string &help,
                                 const std::function<InitialMaker(Parameters &)> &read) {
  const auto read_recipe = [read](Parameters &keys) -> InitialRecipe {
    const auto on_line = [make = read(keys)](const Domain &domain) {
      return SpaceTimeFunction::steady(make(domain));
    };
    return {on_line, [on_line](const ForcingContext &run) {
              return BoxSource{
                  .products = {{line_profile(function_source(on_line(run.domain)), run.domain)}}};
            }};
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
