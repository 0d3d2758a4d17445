#include "kernels/code_generation.h"

#include "compatibility/format.h"

#include <array>
#include <set>

namespace holistic {

namespace {

/// In the order of Instruction::Operation.
constexpr std::array<std::string_view, 14> statements{"{a} = broadcast({c});",
                                                      "{a} = {x};",
                                                      "{a} = {c} * {x};",
                                                      "{a} += {c};",
                                                      "{a} += {x};",
                                                      "{a} -= {x};",
                                                      "{a} += {c} * {x};",
                                                      "{a} *= {x};",
                                                      "{a} = {a} * {x} + {c};",
                                                      "",
                                                      "{a} += {above} * {x};",
                                                      "{a} = 1 / {a};",
                                                      "[[maybe_unused]] const Pack {x} = {a};",
                                                      "store(outputs[{n}] + i, {a});"};

} // namespace

std::string kernel_prelude() {
  return R"(#if HOLISTIC_LANES == 1
using Pack = double;
#else
using Pack [[gnu::vector_size(8 * HOLISTIC_LANES)]] = double;
#endif
static inline Pack load(const double *from) { Pack pack; __builtin_memcpy(&pack, from, sizeof pack); return pack; }
static inline void store(double *to, Pack pack) { __builtin_memcpy(to, &pack, sizeof pack); }
static inline Pack broadcast(double value) { return value - Pack{}; }
)";
}

std::string kernel_source(const Program &program, const std::string &name) {
  // A few constants stay in registers. More would be spilled as whole vectors.
  const bool hoists = program.constants.size() <= 32;
  std::string body;
  std::set<int> fields;
  int depth = 0;
  int n_constants = 0;
  for (const auto [operation, field, offset] : program.instructions) {
    depth += operation == Instruction::Operation::push           ? 1
             : operation == Instruction::Operation::multiply_pop ? -1
                                                                 : 0;
    if (field >= 0)
      fields.insert(field);
    const std::string_view statement = statements.at(static_cast<std::size_t>(operation));
    const std::string operand =
        field < 0 ? fmt::format("t{}", offset) : fmt::format("load(f{} + i + {})", field, offset);
    if (!statement.empty())
      body += "    " +
              fmt::format(fmt::runtime(statement), fmt::arg("a", fmt::format("a[{}]", depth)),
                          fmt::arg("above", fmt::format("a[{}]", depth + 1)), fmt::arg("x", operand),
                          fmt::arg("c", fmt::format(fmt::runtime(hoists ? "c{}" : "c[{}]"), n_constants)),
                          fmt::arg("n", offset)) +
              "\n";
    n_constants += statement.find("{c}") == std::string_view::npos ? 0 : 1;
  }

  std::string source =
      fmt::format("void {}(const double *const *inputs, double *const *outputs, const double *c, "
                  "decltype(sizeof 0) size) {{\n",
                  name);
  for (int n = 0; hoists && n < n_constants; ++n)
    source += fmt::format("  const double c{0} = c[{0}];\n", n);
  for (const int field : fields)
    source += fmt::format("  const double *const f{0} = inputs[{0}];\n", field);
  return source +
         fmt::format(
             "  for (decltype(size) i = 0; i < size; i += HOLISTIC_LANES) {{\n    Pack a[{}];\n{}  }}\n}}\n",
             program.stack_depth + 1, body);
}

} // namespace holistic
