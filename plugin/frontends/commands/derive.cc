// The commands that work on a closure rather than run it.

#include "compatibility/format.h"
#include "frontends/commands/command.h"
#include "frontends/parameters/task.h"
#include "kernels/kernel.h"
#include "kernels/native.h"
#include "parallel/ranks.h"
#include "series/closure/closure_file.h"
#include "series/closure/printing.h"
#include "series/closure_supply.h"
#include "series/factory.h"
#include "series/lowering/evolution.h"
#include "support/text_file.h"
#include "tensor/factory.h"

#include <holistic/errors.h>

#include <fstream>
#include <utility>

namespace holistic {

namespace {

/// The series that a parameter file allows for its problem, whether or not a run would take it.
const HolisticOptions &series_of(const Setup &setup) {
  for (const ConstructionPointer &candidate : setup.scheme.candidates)
    if (const auto *series = dynamic_cast<const SeriesConstruction *>(candidate.get());
        series && !series->obstacle(setup.outline))
      return series->options;
  const std::string name = setup.construction()->name;
  throw InputError(fmt::format(
      "{}: scheme.{}", setup.file.string(),
      name == "tensor"
          ? "construction: the tensor closure has no file, as each run derives its factors in a moment"
      : name == "computed"
          ? "construction: a run computes this closure, and keeps it in scheme.store for the next"
          : "type: only the holistic scheme has a closure, and this is " + name));
}

Closure closure_of(const Setup &setup) {
  const HolisticOptions &options = series_of(setup);
  const Pde pde = make_pde(setup.outline.system);
  const Domain domain = domain_of(setup.outline);
  if (!options.closure.empty())
    return read_matching_closure(pde, domain, options);
  try {
    return cached_closure(specify(pde, domain, options));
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
    if (const auto tensor = std::dynamic_pointer_cast<const TensorConstruction>(setup.construction())) {
      const std::vector<Kernel> kernels =
          tensor_kernels(task_of(setup, MPI_COMM_SELF).problem, tensor->options);
      for (const Kernel &kernel : kernels)
        compile(kernel, "pointwise");
      if (kernels.empty())
        fmt::print("The equations are linear, so every kernel is built in already.\n");
      return;
    }
    const Closure closure = closure_of(setup);
    compile_kernels(closure, series_of(setup).coupling);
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
