#include "frontends/commands/command.h"

#include "frontends/run/trials.h"

namespace holistic {

namespace {

std::map<std::string, Command> &registered_commands() {
  static std::map<std::string, Command> all;
  return all;
}

} // namespace

Setup Invocation::setup() const {
  Setup fixed = typed_setup();
  if (fixed.outline.is_steady)
    throw InputError(fixed.file.string() +
                     ": time: a study follows a run in time; give it one, as with --set time.end=1");
  fixed.outline.measures.clear();
  fixed.output.measure_interval.reset();
  if (fixed.elements == Setup::Elements::fewest)
    fixed = with_chosen_grid(std::move(fixed), communicator);
  fixed.plan.reset();
  return fixed;
}

CommandRegistration::CommandRegistration(Command command) {
  const std::string name = command.name;
  registered_commands().emplace(name, std::move(command));
}

const std::map<std::string, Command> &commands() {
  return registered_commands();
}

} // namespace holistic
