#include "frontends/parameters/setup.h"

#include "compatibility/format.h"
#include "formulas/raster.h"
#include "frontends/parameters/overrides.h"
#include "frontends/parameters/record.h"
#include "parallel/ranks.h"
#include "support/text_file.h"

#include <algorithm>
#include <cmath>

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr std::size_t max_file_bytes = 2 << 20;
constexpr std::size_t max_values = 200'000;

} // namespace

Problem Setup::problem(MPI_Comm communicator, std::uint64_t member,
                       const std::function<double()> &step) const {
  Problem bare = outline;
  bare.communicator = communicator;
  bare.end_time = time.end;
  bare.frame_interval =
      std::min({output.interval.value_or(time.end), output.measure_interval.value_or(time.end), time.end});
  Problem whole = bare;
  for (std::size_t field = 0; field < bare.n_fields(); ++field) {
    whole.initial.push_back(initial({bare, step, member, field}));
    whole.forcing.push_back(step ? forcing({bare, step, member, field}) : Data{});
  }
  return whole;
}

void Setup::settle_on(const ConstructionPointer &chosen) {
  for (YamlNode &section : resolved.children)
    for (YamlNode &entry : section.children)
      if (const auto &meanings = scheme.meanings[chosen];
          section.key == "scheme" && meanings.contains(entry.key))
        entry.text = meanings.at(entry.key);
  scheme.candidates = {chosen};
}

Setup Setup::for_trials(bool as_on_many_ranks) const {
  scan_rasters();
  const Problem whole = problem();
  const ConstructionPointer chosen = scheme.choice_for(whole);
  Setup fixed = *this;
  fixed.settle_on(chosen);
  try {
    if (const ConstructionPointer other = chosen->for_trials(whole, as_on_many_ranks))
      fixed.scheme.candidates = {other};
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
  return fixed;
}

void Setup::set_elements(std::int64_t n_along_x) {
  for (std::size_t axis = 0; axis < axes().size(); ++axis)
    outline.axes[axis].n_elements =
        axis == 0
            ? n_along_x
            : std::max<std::int64_t>(std::llround(proportions[axis] * static_cast<double>(n_along_x)), 1);
}

void Setup::record_elements(const std::vector<Axis> &counted) {
  YamlNode list{YamlNode::Type::list, "elements"};
  for (std::size_t axis = 0; axis < counted.size(); ++axis) {
    outline.axes[axis].n_elements = counted[axis].n_elements;
    proportions[axis] =
        static_cast<double>(counted[axis].n_elements) / static_cast<double>(counted[0].n_elements);
    list.children.push_back(YamlNode::scalar(std::to_string(counted[axis].n_elements)));
  }
  for (YamlNode &section : resolved.children)
    for (YamlNode &entry : section.children)
      if (section.key == "domain" && entry.key == "elements")
        entry = counted.size() > 1 ? list
                                   : YamlNode{YamlNode::Type::scalar, entry.key, list.children.front().text};
}

double Setup::n_elements() const {
  double total = 1;
  for (const Axis &axis : axes())
    total *= static_cast<double>(axis.n_elements);
  return total;
}

std::int64_t Setup::elements_for(double total) const {
  for (const double proportion : proportions)
    total /= proportion;
  return std::max<std::int64_t>(std::llround(std::pow(total, 1 / static_cast<double>(axes().size()))), 1);
}

Setup Setup::corner(std::int64_t n_along_x) const {
  Setup part = *this;
  part.set_elements(n_along_x);
  // Their places may lie beyond it, and it may have no steady state.
  for (Measure &measure : part.outline.measures)
    measure = measure.is_flow() ? measure : Measure{measure.name};
  part.outline.starts_steady = false;
  for (std::size_t a = 0; a < axes().size(); ++a)
    if (Axis &kept = part.outline.axes[a]; kept.n_elements < axes()[a].n_elements)
      kept.high = axes()[a].position(kept.n_elements, Form::grid_value);
  return part;
}

void Setup::scan_rasters() const {
  for (const auto &[place, raster] : rasters)
    try {
      raster->scan();
    } catch (const InputError &error) {
      throw InputError(fmt::format("{}: {}", place, error.what()));
    }
}

Setup parse_setup(std::string_view text, const std::filesystem::path &file,
                  const std::vector<std::string> &overrides) {
  Reading reading{.file = file};
  YamlNode document = parse_yaml(text, max_values, reading.mistakes);
  if (document.type == YamlNode::Type::null) {
    throw_mistakes(file.string(), reading.mistakes);
    throw InputError(file.string() + ": the file has no keys; `holistic parameters` lists them");
  }
  for (const std::string &assignment : overrides)
    try {
      apply_override(document, assignment);
    } catch (const InputError &error) {
      reading.mistakes.push_back({0, "--set " + assignment, error.what()});
    }

  Parameters::Record record{&reading, &document, ""};
  Parameters root(record);
  Setup setup = read_keys(root);
  record.refuse_unknown_keys();
  throw_mistakes(file.string(), reading.mistakes);
  setup.file = file;
  setup.resolved = record.resolved();
  setup.files = reading.files;
  setup.input_sizes = reading.memory;
  setup.rasters = reading.rasters;
  setup.defaults = reading.defaults;
  return setup;
}

Setup read_setup(const std::filesystem::path &file, const std::vector<std::string> &overrides,
                 MPI_Comm communicator) {
  std::string text;
  on_first_rank(communicator, [&] { text = read_bytes(file, max_file_bytes); });
  broadcast(text, communicator);
  Setup setup;
  on_all_ranks(communicator, [&] { setup = parse_setup(text, file, overrides); });
  return setup;
}

} // namespace holistic
