#pragma once

#include "frontends/parameters/setup.h"
#include "session/simulation.h"

namespace holistic {

/// Lines of `key = value` for all that a run's state and files depend on. A file counts by its contents.
std::string identity_of(const Setup &setup, const Simulation &simulation);

/// The number of elements that an identity records.
std::int64_t elements_in(const std::string &identity);

/// The plan that it records, unless the run was to keep its grid.
std::optional<Plan> plan_in(const std::string &identity);

/// The construction that it records, or nothing.
std::string construction_in(const std::string &identity);

/// The step that it records, as it does under white noise.
std::optional<double> step_in(const std::string &identity);

/// Throws InputError, naming each key whose value differs. `defaults` is as in Setup.
void require_same_identity(const std::string &saved, const std::string &current,
                           const std::set<std::string> &defaults);

} // namespace holistic
