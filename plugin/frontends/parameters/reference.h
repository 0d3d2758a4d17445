#pragma once

#include <string>

namespace holistic {

/// Every key with its default and help, as they are declared: as plain text, or as the manual's page.
std::string parameter_reference(bool as_markdown);

} // namespace holistic
