#include "kernels/kernel.h"
#include "kernels/native.h"
#include "series/lowering/evolution.h"
#include "support/closures.h"
#include "support/program.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <future>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

constexpr std::size_t n_points = 205;
constexpr int margin = 16;

struct Inputs {
  Inputs() {
    std::mt19937 generator(3);
    std::uniform_real_distribution<double> uniform(0.1, 0.9);
    for (auto &array : arrays)
      std::ranges::generate(array, [&] { return uniform(generator); });
  }

  std::vector<double> run(Kernel &kernel, std::size_t first = 0) const {
    std::vector<const double *> pointers(arrays.size());
    std::ranges::transform(arrays, pointers.begin(),
                           [&](const auto &array) { return array.data() + margin + first; });
    std::vector<double> out(n_points - first + simd_padding);
    double *output = out.data();
    kernel(pointers.data(), &output, n_points - first);
    out.resize(n_points - first);
    return out;
  }

  /// Term by term, without factoring.
  double value(const Stencil &stencil, const StencilPolynomial &polynomial, std::size_t point) const {
    double sum = 0;
    for (const auto &[operands, coefficient] : polynomial) {
      double term = coefficient.value;
      for (const Operand operand : operands)
        term *= !operand.is_temporary()
                    ? arrays[operand.field][margin + point + operand.offset]
                    : std::pow(value(stencil, stencil.temporaries[operand.offset].polynomial, point),
                               stencil.temporaries[operand.offset].inverted ? -1 : 1);
      sum += term;
    }
    return sum;
  }

  std::vector<std::array<double, n_points + 2 * margin>> arrays{64};
};

void check_close(const std::vector<double> &a, const std::vector<double> &b) {
  BOOST_TEST(std::ranges::equal(
      a, b, [](double x, double y) { return std::abs(x - y) < 1e-12 * (1 + std::abs(x)); }));
}

Stencil uncompiled_stencil() {
  return hot_stencils(derive_for(GeneralEquation{"(1 + u)*u_xx + u^2"}, {.width = 1})).back();
}

} // namespace

BOOST_AUTO_TEST_CASE(compiled_and_interpreted_kernels_agree_on_every_instruction_set) {
  const Inputs inputs;
  for (const HolisticOptions &options :
       std::vector<HolisticOptions>{{.width = 1},
                                    {.width = 2},
                                    {},
                                    {.highest_mode = 4},
                                    {.form = Form::finite_volume, .width = 2},
                                    {.form = Form::finite_volume, .nonlinear_order = 3}})
    for (const Stencil &stencil : hot_stencils(derive_for(Burgers{}, options))) {
      std::vector<double> expected(n_points);
      for (std::size_t i = 0; i < n_points; ++i)
        expected[i] = inputs.value(stencil, stencil.outputs[0], i);
      for (const Isa isa : {Isa::scalar, Isa::baseline, Isa::avx2, Isa::avx512})
        for (const bool compiled : {true, false}) {
          if (!is_supported(isa))
            continue;
          Kernel kernel(stencil, isa);
          if (!compiled)
            kernel.use(nullptr);
          BOOST_TEST(kernel.is_compiled() == compiled);
          const std::vector<double> values = inputs.run(kernel);
          check_close(values, expected);
          // A value's bits do not depend on its place in a vector or a batch.
          BOOST_TEST(std::ranges::equal(inputs.run(kernel, 101), std::span(values).subspan(101)));
        }
    }
}

BOOST_AUTO_TEST_CASE(lowering_to_differences_keeps_the_value) {
  const Inputs inputs;
  for (const Form form : {Form::grid_value, Form::finite_volume}) {
    const Closure closure = derive_for(Burgers{}, {.form = form, .width = 4, .nonlinear_order = 3});
    const Polynomial g =
        summed(closure.interior.evolution, 1, [](Order order) { return order.forcing == 0; });
    const Lowering lowering{.constants = {1, -0.7},
                            .centre = form == Form::grid_value ? Centre::point : Centre::face};
    Kernel plain(lower({g}, lowering).stencil);
    Kernel centred(lower({in_differences(g, lowering.centre)}, lowering).stencil);
    check_close(inputs.run(centred), inputs.run(plain));
  }
}

BOOST_AUTO_TEST_CASE(a_native_kernel_is_cached_and_rebuilt_if_damaged) {
  setenv("XDG_CACHE_HOME", scratch_directory("cache; $(odd) 'name'").c_str(), 1);
  const Inputs inputs;
  Kernel kernel(uncompiled_stencil());
  BOOST_TEST(kernel.name().starts_with("interpreted"));
  const std::vector<double> interpreted = inputs.run(kernel);
  BOOST_TEST(!cached_kernel(kernel.program(), active_isa()));

  const CacheEntry entry = native_kernel_entry(kernel.program(), active_isa());
  BOOST_TEST(entry.write(compile_kernel(kernel.program(), active_isa(), find_compiler())));
  std::string bytes = contents_of(entry.path());
  bytes[bytes.size() / 2] ^= 1;
  write_file(entry.path(), bytes);
  BOOST_TEST(!entry.read());

  kernel.use(load_kernel(cached_kernel(kernel.program(), active_isa()).value()));
  BOOST_TEST(kernel.name().starts_with("compiled"));
  BOOST_TEST(entry.read().has_value());
  check_close(inputs.run(kernel), interpreted);

  write_file(entry.path(), "cut short");
  setenv("CXX", "no-such-compiler", 1);
  BOOST_TEST(!cached_kernel(kernel.program(), active_isa()));
  unsetenv("CXX");
  BOOST_TEST(!load_kernel("not a library"));
}

BOOST_AUTO_TEST_CASE(cache_entries_are_whole_under_contention_and_never_foreign) {
  setenv("XDG_CACHE_HOME", scratch_directory("contention").c_str(), 1);
  const CacheEntry entry("closure", "one");
  const auto job = [&](char letter) {
    bool always_whole = true;
    for (int i = 0; i < 20; ++i)
      always_whole &=
          entry.write(std::string(200'000, letter)) && entry.read().value_or("").size() == 200'000;
    return always_whole;
  };
  std::vector<std::future<bool>> jobs;
  for (const char letter : {'a', 'b', 'c', 'd'})
    jobs.push_back(std::async(std::launch::async, job, letter));
  for (auto &result : jobs)
    BOOST_TEST(result.get());

  const CacheEntry other("closure", "two");
  std::filesystem::copy_file(entry.path(), other.path());
  BOOST_TEST(!other.read());
}
