// Run by the build: generate_kernels OUTPUT CLOSURE... writes the source of the closures' kernels.

#include "compatibility/format.h"
#include "kernels/code_generation.h"
#include "series/closure/closure_file.h"
#include "series/lowering/evolution.h"

#include <fstream>
#include <set>

using namespace holistic;

int main(int argc, char **argv) try {
  std::string functions;
  std::string table;
  std::set<std::uint64_t> done;
  for (int i = 2; i < argc; ++i)
    for (const Stencil &stencil : hot_stencils(read_closure(argv[i]))) {
      const Program program = factorise(stencil);
      if (!done.insert(program.fingerprint()).second)
        continue;
      const std::string name = fmt::format("kernel_{}", done.size());
      functions +=
          fmt::format("\n// {} operations\nstatic {}", program.n_operations(), kernel_source(program, name));
      table += fmt::format("      {{{:#x}ULL, {}}},\n", program.fingerprint(), name);
    }

  std::ofstream out(argv[1]);
  out << "#include \"kernels/instruction.h\"\n\n"
      << kernel_prelude() << functions
      << "\ntemplate <>\nconst holistic::CompiledKernel "
         "*holistic::precompiled_kernels<holistic::Isa::HOLISTIC_ISA>() {\n"
      << "  static const CompiledKernel kernels[] = {\n"
      << table << "      {0, nullptr}};\n  return kernels;\n}\n";
  return out.flush() ? 0 : 1;
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
