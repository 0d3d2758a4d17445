#include "kernels/isa.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <cstdlib>
#include <string_view>

namespace holistic {

const char *name(Isa isa) {
  return select_for(isa, "scalar", "baseline", "avx2", "avx512");
}

bool is_supported(Isa isa) {
#ifdef __x86_64__
  if (isa == Isa::avx512)
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  if (isa == Isa::avx2)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
  return isa <= Isa::baseline;
}

Isa active_isa() {
  const char *variable = std::getenv("HOLISTIC_ISA");
  const std::string_view wanted = variable ? variable : "";
  for (const Isa isa : {Isa::avx512, Isa::avx2, Isa::baseline, Isa::scalar})
    if (is_supported(isa) && (wanted.empty() || wanted == name(isa)))
      return isa;
  throw InputError(fmt::format("HOLISTIC_ISA is '{}', which this processor lacks or which is not one of "
                               "avx512, avx2, baseline and scalar",
                               wanted));
}

} // namespace holistic
