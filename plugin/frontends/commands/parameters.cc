#include "frontends/commands/command.h"
#include "frontends/parameters/plugins.h"
#include "frontends/parameters/reference.h"
#include "parallel/logging.h"

namespace holistic {

namespace {

void print_parameters(const Invocation &invocation) {
  if (const auto plugin = invocation.options.find("--plugin"); plugin != invocation.options.end())
    load_plugin(std::filesystem::absolute(plugin->second));
  if (!invocation.operand.empty())
    invocation.typed_setup();
  say(invocation.communicator, parameter_reference(invocation.options.contains("--markdown")));
}

const CommandRegistration parameters_command({
    .name = "parameters",
    .help = "Print every key with its default and help",
    .operand = "[FILE]",
    .operand_help = "A parameter file, whose plugins add their keys",
    .options = {{"--plugin", "A plugin that adds its keys", "LIBRARY"},
                {"--markdown", "Print the manual's page"}},
    .run = print_parameters,
});

} // namespace

} // namespace holistic
