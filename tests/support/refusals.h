#pragma once

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <functional>
#include <string>

namespace holistic::testing {

inline void expect_part(const std::string &text, const std::string &part) {
  BOOST_TEST(text.find(part) != std::string::npos, "expected \"" << part << "\" in: " << text);
}

/// The message of the InputError that an action throws, or "accepted".
inline std::string refusal_from(const std::function<void()> &action) {
  try {
    action();
  } catch (const InputError &error) {
    return error.what();
  }
  return "accepted";
}

inline void expect_refusal(const std::function<void()> &action, const std::string &part) {
  const std::string message = refusal_from(action);
  BOOST_TEST(message != "accepted");
  expect_part(message, part);
}

} // namespace holistic::testing
