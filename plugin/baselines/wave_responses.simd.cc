#include "baselines/wave_responses.h"

#include "kernels/simd.h"

namespace holistic {

using namespace simd;

template <>
void add_wave_responses<isa>(const WaveResponses &given) {
  const WaveResponses line = given;
  for (std::size_t i = 0; i < line.size; i += lanes) {
    const std::size_t count = line.size - i < lanes ? line.size - i : lanes;
    Pack sum = load_part(line.out + i, count);
    const double *numbers = line.numbers;
    for (std::size_t w = 0; w < line.n_waves; ++w) {
      const Pack cosine = load(line.table + 2 * w * line.table_stride + i);
      const Pack sine = load(line.table + (2 * w + 1) * line.table_stride + i);
      const Pack top_real = numbers[0] * cosine - numbers[1] * sine;
      const Pack top_imaginary = numbers[0] * sine + numbers[1] * cosine;
      Pack real = broadcast(numbers[2]), imaginary = broadcast(numbers[3]);
      numbers += 4;
      for (std::size_t j = 0; j < line.n_slopes; ++j, numbers += 2) {
        real += numbers[0] * load(line.slopes[j] + i);
        imaginary += numbers[1] * load(line.slopes[j] + i);
      }
      sum += (top_real * real + top_imaginary * imaginary) / (real * real + imaginary * imaginary);
    }
    store_part(line.out + i, sum, count);
  }
}

} // namespace holistic
