#include "frontends/commands/command.h"

#include "frontends/run/accuracy.h"

namespace holistic {

namespace {

std::map<std::string, Command> &registered_commands() {
  static std::map<std::string, Command> all;
  return all;
}

} // namespace

Setup Invocation::setup() const {
  return with_chosen_grid(typed_setup(), communicator);
}

CommandRegistration::CommandRegistration(Command command) {
  const std::string name = command.name;
  registered_commands().emplace(name, std::move(command));
}

const std::map<std::string, Command> &commands() {
  return registered_commands();
}

} // namespace holistic
