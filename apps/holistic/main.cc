#include "frontends/commands/command.h"
#include "frontends/parameters/record.h"
#include "frontends/run/signals.h"
#include "output/hdf5_file.h"
#include "parallel/ranks.h"
#include "support/activity.h"
#include "support/version.h"

#include <holistic/errors.h>

#include <CLI/CLI.hpp>
#include <deal.II/base/mpi.h>

namespace {

using namespace holistic;

void add_command(CLI::App &program, const Command &command, Invocation &invocation) {
  CLI::App &app = *program.add_subcommand(command.name, command.help);
  const bool is_optional = command.operand.starts_with('[');
  const std::string operand =
      is_optional ? command.operand.substr(1, command.operand.size() - 2) : command.operand;
  if (!operand.empty())
    app.add_option(operand, invocation.operand, command.operand_help)->required(!is_optional)->type_name("");
  if (operand == "FILE")
    app.add_option_function<std::string>(
           "--set",
           [&](const std::string &assignment) {
             if (assignment.find('=') == std::string::npos)
               throw InputError("--set " + assignment +
                                ": join the key and its value by = and no space, as in --set time.end=2");
             invocation.overrides.push_back(assignment);
           },
           "Override a key of the file; may be repeated")
        ->type_name("KEY.PATH=VALUE")
        ->trigger_on_parse();
  for (const CommandOption &option : command.options) {
    const auto store = [&](const std::string &value) { invocation.options[option.name] = value; };
    if (option.value_name.empty()) {
      app.add_flag_callback(
          option.name, [store] { store(""); }, option.help);
      continue;
    }
    CLI::Option &added = *app.add_option_function<std::string>(option.name, store, option.help);
    added.type_name(option.value_name);
    if (!option.choices.empty())
      added.transform(CLI::IsMember(option.choices, CLI::ignore_case));
  }
}

void run_command_line(int argc, char **argv) {
  CLI::App program("Holistic discretisation of forced PDEs", "holistic");
  program.set_version_flag("--version", "holistic " + version());
  program.require_subcommand(1);
  Invocation invocation;
  std::vector<std::string> names;
  for (const auto &[name, command] : commands()) {
    add_command(program, command, invocation);
    names.push_back(name);
  }
  if (argc > 1 && argv[1][0] != '-' && !commands().contains(argv[1]))
    throw InputError("unknown command '" + std::string(argv[1]) + "'; did you mean '" +
                     nearest_name(argv[1], names) + "'? The commands are " + join(names));
  try {
    program.parse(argc, argv);
  } catch (const CLI::Success &request) {
    if (rank_of(MPI_COMM_WORLD) == 0)
      program.exit(request);
    return;
  } catch (const CLI::ParseError &error) {
    throw InputError(std::string(error.what()) + "; see holistic --help");
  }
  commands().at(program.get_subcommands().front()->get_name()).run(invocation);
}

} // namespace

int main(int argc, char **argv) {
  start_hdf5();
  // PETSc, which deal.II starts, would take options such as -h for its own.
  int n_passed = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(n_passed, argv, 1);
  prepare_for_failure();
  std::optional<ActivityReporter> reporter;
  if (rank_of(MPI_COMM_WORLD) == 0)
    reporter.emplace();
  try {
    run_command_line(argc, argv);
  } catch (...) {
    exit_on_failure();
  }
}
