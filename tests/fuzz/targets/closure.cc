#include "input.h"
#include "series/closure/closure_file.h"

using namespace holistic;

// What was accepted must survive being written and read again.
void read_input(const std::string &text) {
  const std::string once = closure_text(parse_closure(text, "f.yaml"));
  try {
    if (closure_text(parse_closure(once, "f.yaml")) == once)
      return;
  } catch (const InputError &) {
  }
  std::abort();
}
