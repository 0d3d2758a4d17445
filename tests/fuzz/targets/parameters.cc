#include "frontends/parameters/plugins.h"
#include "frontends/parameters/setup.h"
#include "input.h"

using namespace holistic;

// A fuzzer must not load libraries.
void holistic::load_plugin(const std::filesystem::path & /*library*/) {}

extern "C" int LLVMFuzzerInitialize(int *argc, char ***argv) {
  std::atexit([] { MPI_Finalize(); });
  return MPI_Init(argc, argv);
}

// What follows a form feed is an override. What was accepted must resolve to itself.
void read_input(const std::string &text) {
  const std::size_t split = text.find('\f');
  std::vector<std::string> overrides;
  if (split != std::string::npos)
    overrides.push_back(text.substr(split + 1));
  const std::string once = emit_yaml(parse_setup(text.substr(0, split), "f.yaml", overrides).resolved);
  try {
    if (emit_yaml(parse_setup(once, "f.yaml").resolved) == once)
      return;
  } catch (const InputError &) {
  }
  std::abort();
}
