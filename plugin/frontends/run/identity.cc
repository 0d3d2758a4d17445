#include "frontends/run/identity.h"

#include "compatibility/format.h"
#include "frontends/parameters/definitions.h"
#include "output/file.h"

#include <holistic/errors.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

namespace holistic {

namespace {

using Values = std::map<std::string, std::string>;

std::string fingerprint(const std::vector<std::filesystem::path> &paths) {
  std::uint64_t sum = 0;
  for (const std::filesystem::path &path : paths) {
    const File file(path, File::Mode::read);
    sum = 31 * sum + file.crc(0, file.size());
  }
  return fmt::format("a file with checksum {:08x}", sum);
}

void flatten(const Setup &setup, const YamlNode &node, const std::string &name, std::string &lines) {
  // Where a closure is kept changes nothing, and the accuracy only what is still to be chosen.
  if (node.type == YamlNode::Type::scalar && name != "scheme.store" && name != "domain.accuracy") {
    std::string value = setup.files.contains(name) ? fingerprint(setup.files.at(name)) : node.text;
    std::replace(value.begin(), value.end(), '\n', ' ');
    lines += fmt::format("{} = {}\n", name, value);
  }
  for (std::size_t i = 0; i < node.children.size(); ++i)
    flatten(setup, node.children[i],
            node.type == YamlNode::Type::map ? name + '.' + node.children[i].key
                                             : fmt::format("{}[{}]", name, i),
            lines);
}

Values parse_values(const std::string &text) {
  Values values;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);)
    if (const std::size_t equals = line.find(" = "); equals != std::string::npos)
      values[line.substr(0, equals)] = line.substr(equals + 3);
  return values;
}

/// Calls `visit` with the name and the numbers of each part, which it may change.
template <typename Visit>
void for_each_part(Plan &plan, const Visit &visit) {
  std::array choices{static_cast<double>(plan.level.remedy), plan.shows_solved ? 1. : 0.};
  visit("plan.elements", plan.elements);
  visit("plan.fineness", plan.level.fineness);
  visit("plan.choices", choices);
  visit("plan.least_scales", plan.least_scales);
  for (const auto &[name, value] : {std::pair("plan.step_share", &plan.step_share),
                                    {"plan.renewal", &plan.renewal},
                                    {"plan.end", &plan.end},
                                    {"plan.error", &plan.error},
                                    {"plan.fell_short", &plan.fell_short},
                                    {"plan.broke_down", &plan.broke_down},
                                    {"plan.stalls", &plan.n_stalls},
                                    {"plan.first_work", &plan.first_work}})
    visit(name, {value, 1});
  plan.level.remedy = static_cast<Level::Remedy>(std::clamp<double>(choices[0], Level::none, Level::modal));
  plan.shows_solved = choices[1] != 0;
}

} // namespace

std::optional<Plan> plan_in(const std::string &identity) {
  Values values = parse_values(identity);
  if (!values.contains("plan.elements"))
    return std::nullopt;
  Plan plan;
  plan.least_scales.resize(static_cast<std::size_t>(std::ranges::count(values["plan.least_scales"], ' ')) +
                           1);
  for_each_part(plan, [&](const char *name, std::span<double> numbers) {
    std::istringstream words(values[name]);
    for (double &number : numbers)
      if (std::string word; words >> word)
        number = std::stod(word);
  });
  return plan;
}

std::string identity_of(const Setup &setup, const Simulation &simulation) {
  std::string lines;
  std::set<std::string> used;
  for (const char *section : {"equation", "domain", "scheme", "initial", "forcing", "ensemble", "measures"})
    if (const YamlNode *node = setup.resolved.find(section)) {
      flatten(setup, *node, section, lines);
      add_used_definitions(*node, setup.definitions, used);
    }
  // The others may change, as one that gives only the end time does when a run is extended.
  for (const std::string &name : used)
    flatten(setup, *setup.resolved.find("definitions")->find(name), "definitions." + name, lines);
  const YamlNode &output = *setup.resolved.find("output");
  for (const std::string key : {"formats", "subgrid_points", "flux", "interval", "measure_interval"})
    // The members of an ensemble may be at different times, and must head for the same frame.
    if (!key.ends_with("interval") || setup.n_members)
      flatten(setup, *output.find(key), "output." + key, lines);
  if (std::optional<Plan> plan = setup.plan)
    for_each_part(*plan, [&](const char *name, std::span<double> numbers) {
      lines += fmt::format("{} = {}\n", name, fmt::join(numbers, " "));
    });
  // The noise is keyed by the step.
  if (simulation.problem().is_stochastic())
    lines += fmt::format("time.step = {}\n", simulation.fixed_step().value_or(0));
  return lines;
}

std::int64_t elements_in(const std::string &identity) {
  const Values values = parse_values(identity);
  return std::stoll(values.at(values.contains("domain.elements") ? "domain.elements" : "domain.elements[0]"));
}

std::string construction_in(const std::string &identity) {
  return parse_values(identity)["scheme.construction"];
}

std::optional<double> step_in(const std::string &identity) {
  const Values values = parse_values(identity);
  return values.contains("time.step") ? std::optional(std::stod(values.at("time.step"))) : std::nullopt;
}

void require_same_identity(const std::string &saved, const std::string &current,
                           const std::set<std::string> &defaults) {
  Values before = parse_values(saved);
  Values now = parse_values(current);
  before.erase("domain.accuracy");
  // A key that a later release has added is no change, as long as it has its default.
  std::erase_if(now, [&](const auto &entry) {
    return !before.contains(entry.first) && defaults.contains(entry.first);
  });
  for (const auto &[key, value] : before)
    now.emplace(key, "absent");
  std::string changes;
  int n_changes = 0;
  for (const auto &[key, value] : now)
    if (const std::string &old = before.emplace(key, "absent").first->second;
        old != value && ++n_changes <= 20)
      changes += fmt::format("  {} was {}, and is now {}\n", key, old, value);
  if (n_changes > 0)
    throw InputError(
        fmt::format("cannot restart, as the checkpoint belongs to other parameters:\n{}Change them "
                    "back, or start again with --overwrite or in another output.directory.",
                    changes));
}

} // namespace holistic
