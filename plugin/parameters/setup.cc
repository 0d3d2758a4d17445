#include "parameters/setup.h"

#include "compatibility/format.h"
#include "formulas/raster.h"
#include "parallel/ranks.h"
#include "parameters/overrides.h"
#include "parameters/record.h"
#include "support/text_file.h"

#include <algorithm>
#include <cmath>

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr std::size_t max_file_bytes = 2 << 20;
constexpr std::size_t max_values = 200'000;

} // namespace

std::vector<Axis> Setup::axes() const {
  std::vector<Axis> all{axis_of(domain)};
  for (const auto &[low, high, periodic, proportion] : further_axes)
    all.push_back(
        {low, high,
         std::max<std::int64_t>(std::llround(proportion * static_cast<double>(domain.n_elements)), 1),
         periodic});
  return all;
}

double Setup::n_elements() const {
  double total = 1;
  for (const Axis &axis : axes())
    total *= static_cast<double>(axis.n_elements);
  return total;
}

std::int64_t Setup::elements_for(double total) const {
  for (const FurtherAxis &axis : further_axes)
    total /= axis.proportion;
  return std::max<std::int64_t>(
      std::llround(std::pow(total, 1 / static_cast<double>(1 + further_axes.size()))), 1);
}

Setup Setup::corner(std::int64_t n_along_x) const {
  Setup part = *this;
  part.domain.n_elements = n_along_x;
  const std::vector<Axis> whole = axes(), kept = part.axes();
  for (std::size_t a = 0; a < whole.size(); ++a)
    if (kept[a].n_elements < whole[a].n_elements)
      (a == 0 ? part.domain.right : part.further_axes[a - 1].high) =
          whole[a].position(kept[a].n_elements, Form::grid_value);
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
  setup.input_memory = reading.memory;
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
