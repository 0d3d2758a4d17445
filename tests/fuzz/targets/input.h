#pragma once

#include <holistic/errors.h>

#include <cstdint>
#include <cstdlib>
#include <string>

/// Reads a file's text. It may throw InputError, and must not fail in any other way.
void read_input(const std::string &text);

// NOLINTNEXTLINE(misc-definitions-in-headers): each target is one file.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *bytes, std::size_t size) {
  try {
    read_input({reinterpret_cast<const char *>(bytes), size});
  } catch (const holistic::InputError &) {
  }
  return 0;
}
