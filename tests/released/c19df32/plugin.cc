// A plugin that uses all of version 1 of the interface. It must load, unchanged, into every later release:
// when it is built with that release's headers, and when it is built with the declarations of version 1.

#include <holistic/plugin.h>

#include <cmath>
#include <fstream>
#include <memory>
#include <numeric>

namespace {

using namespace holistic;

/// A forcing that is constant, and the sum of what every sort of key gave.
Registry::ForcingMaker sum_of_keys(Parameters &keys) {
  const auto total = [](const auto &list) { return std::accumulate(list.begin(), list.end(), 0.); };
  double sum = keys.number("number", required, "A number.", Range::positive());
  sum += keys.optional_number("optional_number", "none", "Another.", {0, 10, false}).value_or(0);
  sum += static_cast<double>(keys.integer("integer", 0, "A whole one.", {.least = 0, .most = 10}));
  sum += static_cast<double>(keys.optional_integer("optional_integer", "auto", "Another.").value_or(0));
  sum += keys.flag("flag", false, "Adds 1.") ? 1 : 0;
  sum += static_cast<double>(keys.text("text", "", "Adds its length.").size());
  sum += keys.file("file", false, "Adds 1.").is_absolute() ? 1 : 0;
  sum += keys.choice("choice", "none", {"none", "add-one"}, "A choice.") == "add-one" ? 1 : 0;
  sum += keys.choice<int>("valued_choice", {{"zero", 0}, {"two", 2}}, "Another.");
  sum += total(keys.numbers("numbers", {}, "A list."));
  sum += total(keys.integers("integers", {}, "Another."));
  sum += static_cast<double>(keys.choices("choices", {}, {"a", "b"}, "Each adds 1.").size());
  sum += static_cast<double>(keys.files("files", "Each adds 1.").size());
  for (const auto &[name, value] : keys.named_numbers("named_numbers", "A map."))
    sum += value;
  sum += keys.section("section", "A map.").number("number", 0, "A number.");
  for (Parameters &section : keys.sections("sections", "A list of maps."))
    sum += section.number("number", 0, "A number.");
  if (keys.has("flag") && sum > 100)
    keys.refuse("flag", "does not go with so large a sum");
  keys.check("number", [&] {
    if (sum > 100)
      throw InputError("makes the sum too large");
  });
  return [=](const PluginContext &run) -> ForcingFunction {
    return [value = sum / run.end_time + static_cast<double>(run.member)](double, double) { return value; };
  };
}

Registry::InitialMaker count_of_elements(Parameters & /*keys*/) {
  return [](const Domain &domain) -> InitialFunction {
    if (domain.periodic() || domain.boundaries->right.kind != BoundaryCondition::Kind::gradient)
      throw RunError("the right end should have a gradient");
    const double value = (domain.right - domain.left) / domain.spacing() + domain.boundaries->left.data(0);
    return [value](double) { return value; };
  };
}

/// The last rank writes a row for each frame, of its last point.
ObserverRecipe last_point(Parameters & /*keys*/) {
  return [](const ObserverContext &run) -> Observer {
    int rank = 0, size = 0;
    MPI_Comm_rank(run.communicator, &rank);
    MPI_Comm_size(run.communicator, &size);
    if (rank + 1 < size)
      return [](const Frame &) {};
    const auto file = std::make_shared<std::ofstream>(run.directory / "last_point.csv");
    *file << "first_frame,elements,index,t,x,u,amplitude\n";
    return [=](const Frame &frame) {
      *file << run.first_frame << ',' << run.domain.n_elements << ',' << frame.index << ',' << frame.time
            << ',' << frame.x.back() << ',' << frame.u.back() << ',' << frame.amplitude.back() << std::endl;
    };
  };
}

} // namespace

void holistic_plugin_v1(holistic::Registry &registry) {
  registry.add_forcing("sum-of-keys", "A constant.", sum_of_keys);
  registry.add_initial_field("count-of-elements", "Another.", count_of_elements);
  registry.add_observer("last-point", "Writes the last point of each frame.", last_point);
}
