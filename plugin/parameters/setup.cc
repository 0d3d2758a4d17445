#include "parameters/setup.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "parameters/overrides.h"
#include "parameters/record.h"
#include "support/text_file.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr std::size_t max_file_bytes = 2 << 20;
constexpr std::size_t max_values = 200'000;

} // namespace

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
  return setup;
}

Setup read_setup(const std::filesystem::path &file, const std::vector<std::string> &overrides,
                 MPI_Comm communicator) {
  std::string text;
  on_first_rank(communicator, [&] { text = read_text_file(file, max_file_bytes); });
  broadcast(text, communicator);
  Setup setup;
  on_all_ranks(communicator, [&] { setup = parse_setup(text, file, overrides); });
  return setup;
}

} // namespace holistic
