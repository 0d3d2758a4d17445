#include "compatibility/format.h"
#include "frontends/commands/command.h"
#include "frontends/run/attempts.h"
#include "frontends/run/signals.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

void run_file(const Invocation &invocation) {
  const bool restart = invocation.options.contains("--restart");
  const bool overwrite = invocation.options.contains("--overwrite");
  if (restart && overwrite)
    throw InputError("--restart continues a run and --overwrite discards it; give only one");
  const StartMode mode = restart ? StartMode::restart : overwrite ? StartMode::overwrite : StartMode::fresh;
  end_on_stop_signals();
  const auto fail = [](const Run &run) {
    exit_on_failure([&](const std::string &message) { run.record_failure(message); },
                    run.is_steady() ? "" : fmt::format("{:g}", run.time()));
  };
  run_to_accuracy(invocation.typed_setup(), mode, invocation.communicator, {catch_stop_signals, fail});
}

const CommandRegistration run_command({
    .name = "run",
    .help = "Run a simulation",
    .options = {{"--restart", "Resume from the checkpoint in the output directory, if there is one"},
                {"--overwrite", "Discard an unfinished run in the output directory"}},
    .run = run_file,
});

} // namespace

} // namespace holistic
