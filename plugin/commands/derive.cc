// The commands that work on a closure rather than run it.

#include "closure/closure_file.h"
#include "closure/printing.h"
#include "commands/command.h"
#include "compatibility/format.h"
#include "kernels/evolution.h"
#include "kernels/kernel.h"
#include "kernels/native.h"
#include "parallel/ranks.h"
#include "schemes/series/closure_supply.h"
#include "simulation/simulation.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <fstream>
#include <utility>

namespace holistic {

namespace {

/// The closure that a parameter file's run would use.
Closure closure_of(const Setup &setup) {
  if (setup.scheme.tensor)
    throw InputError(fmt::format("{}: scheme.construction: the tensor closure has no file, as each run "
                                 "derives its factors in a moment",
                                 setup.file.string()));
  if (setup.scheme.medium && !setup.scheme.medium->is_lattice)
    throw InputError(fmt::format(
        "{}: scheme.construction: a run computes this closure, and keeps it in scheme.store for the next",
        setup.file.string()));
  if (!setup.scheme.holistic)
    throw InputError(fmt::format("{}: scheme.type: only the holistic scheme has a closure, and this is {}",
                                 setup.file.string(), setup.scheme.type));
  const HolisticOptions &options = *setup.scheme.holistic;
  const Pde pde = make_pde(setup.equation, setup.definitions);
  if (!options.closure.empty())
    return read_matching_closure(pde, setup.domain, options);
  try {
    return cached_closure(specify(pde, setup.domain, options));
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: scheme: {}", setup.file.string(), error.what()));
  }
}

/// Replaces only another closure file, and only once the new one is whole.
void write_closure(const Closure &closure, const std::filesystem::path &file) {
  std::error_code error;
  if (std::filesystem::exists(file, error) && !std::filesystem::is_empty(file, error) &&
      !is_closure_text(read_bytes(file, max_closure_bytes)))
    throw InputError(
        fmt::format("{}: this exists and is not a closure file, so it is not replaced", file.string()));
  if (file.has_parent_path())
    std::filesystem::create_directories(file.parent_path(), error);
  const std::filesystem::path draft = file.string() + ".part";
  std::ofstream out(draft, std::ios::binary);
  out << closure_text(closure);
  out.close();
  if (out)
    std::filesystem::rename(draft, file, error);
  if (!out || error) {
    std::filesystem::remove(draft, error);
    throw RunError(fmt::format("{}: cannot write the closure", file.string()));
  }
}

void run_derive(const Invocation &invocation) {
  const Setup setup = invocation.typed_setup();
  on_first_rank(invocation.communicator, [&] {
    const Closure closure = closure_of(setup);
    const auto output = invocation.options.find("--output");
    const auto print = invocation.options.find("--print");
    const bool writes = output != invocation.options.end();
    const bool prints = print != invocation.options.end();
    if (writes)
      write_closure(closure, output->second);
    if (prints && print->second == "counts")
      fmt::print("{}", print_term_counts(closure));
    else if (prints || !writes)
      fmt::print("{}", print_evolution(closure, prints && print->second == "latex" ? Notation::latex
                                                                                   : Notation::text));
    else
      fmt::print("Wrote {}: {} terms of the evolution and {} of the field.\n", output->second,
                 n_terms(closure.interior.evolution), n_terms(closure.interior.field));
  });
}

void compile(const Kernel &kernel, const std::string &label) {
  const std::filesystem::path compiler = find_compiler();
  const CacheEntry entry = native_kernel_entry(kernel.program(), active_isa());
  std::string outcome = "is in " + entry.path().string();
  if (kernel.is_compiled())
    outcome = "is built in already";
  else if (const bool cached = entry.read().has_value(); !cached && compiler.empty())
    outcome = "will run on the interpreter, as there is no C++ compiler; install g++ or set CXX";
  else if (!cached && !entry.write(compile_kernel(kernel.program(), active_isa(), compiler)))
    throw RunError(fmt::format("cannot write '{}'; set XDG_CACHE_HOME to a directory that you can write",
                               entry.path().string()));
  fmt::print("The {} {} kernel, of {} operations, {}.\n", label, name(active_isa()),
             kernel.program().n_operations(), outcome);
}

void compile_kernels(const Closure &closure, double coupling) {
  for (const char *label = "unforced"; const Stencil &stencil : hot_stencils(closure, coupling))
    compile(Kernel(stencil), std::exchange(label, "forced"));
}

void run_compile(const Invocation &invocation) {
  on_first_rank(invocation.communicator, [&] {
    const std::string text = read_bytes(invocation.operand, max_closure_bytes);
    if (is_closure_text(text))
      return compile_kernels(parse_closure(text, invocation.operand), 1);
    const Setup setup = read_setup(invocation.operand, {}, MPI_COMM_SELF);
    if (const auto &tensor = setup.scheme.tensor) {
      const std::vector<Kernel> kernels = tensor_kernels(make_box_problem(setup, MPI_COMM_SELF), *tensor);
      for (const Kernel &kernel : kernels)
        compile(kernel, "pointwise");
      if (kernels.empty())
        fmt::print("The equations are linear, so every kernel is built in already.\n");
      return;
    }
    const Closure closure = closure_of(setup);
    compile_kernels(closure, setup.scheme.holistic->coupling);
  });
}

const CommandRegistration
    derive_command({.name = "derive",
                    .help = "Derives the closure that FILE describes.",
                    .options = {{"--output", "Writes the closure to this file", "CLOSURE"},
                                {"--print",
                                 "Prints the evolution, or the number of its terms at each order",
                                 "FORMAT",
                                 {"text", "latex", "counts"}}},
                    .run = run_derive});

const CommandRegistration
    compile_command({.name = "compile",
                     .help = "Builds native kernels for a closure, which later runs load from your cache.",
                     .operand = "CLOSURE",
                     .operand_help = "A closure file, or a parameter file that describes one",
                     .run = run_compile});

} // namespace

} // namespace holistic
