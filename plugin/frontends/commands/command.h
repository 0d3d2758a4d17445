#pragma once

#include "frontends/parameters/setup.h"

namespace holistic {

struct CommandOption {
  /// Such as "--output".
  std::string name;
  std::string help;
  /// Such as "CLOSURE"; empty for a flag.
  std::string value_name{};
  /// If there are any, the value is one of them.
  std::vector<std::string> choices{};
};

/// What the user typed after a command's name.
struct Invocation {
  std::string operand{};
  /// The options that were given, by name. A flag's value is empty.
  std::map<std::string, std::string> options{};
  std::vector<std::string> overrides{};
  MPI_Comm communicator = MPI_COMM_WORLD;

  /// The parameter file that the operand names, with the overrides. Collective.
  Setup typed_setup() const { return read_setup(operand, overrides, communicator); }
  /// The same for a study, which keeps its grids and takes no measures. Only `elements: auto` is resolved.
  Setup setup() const;
};

/// A subcommand of the program.
struct Command {
  std::string name;
  std::string help;
  /// Such as "DIRECTORY"; in brackets if it may be left out. A command that takes a "FILE" also takes --set.
  std::string operand = "FILE";
  std::string operand_help = "The parameter file";
  std::vector<CommandOption> options{};
  /// Called on every rank. It fails by throwing, on any or all of them.
  std::function<void(const Invocation &)> run{};
};

/// As a constant at namespace scope, adds a command to the program.
struct CommandRegistration {
  explicit CommandRegistration(Command command);
};

const std::map<std::string, Command> &commands();

} // namespace holistic
