#include "frontends/deal_ii/line/spectral_line.h"

#include "baselines/factory.h"
#include "grid/restriction.h"

namespace holistic {

namespace {

class SpectralLine final : public LineScheme {
public:
  explicit SpectralLine(const Problem &given)
      : LineScheme(on_line(given)), whole(given),
        points(problem.domain, Form::grid_value, problem.communicator) {
    whole.initial = {Data{}};
    inner = make_spectral_scheme(whole);
    capabilities = inner->offers();
  }

  const Layout &layout() const override { return points; }
  std::string kernel_name() const override { return inner->kernel_name(); }
  void evaluate(double t, std::span<const double> u, std::span<double> rate) override {
    inner->evaluate(t, u, rate);
  }
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override {
    return inner->spectral_bounds(t, u);
  }
  Diagnostics diagnose(double t, std::span<const double> u) override { return inner->diagnose(t, u); }
  void report(double t, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override {
    inner->report(t, u, field, amplitude);
  }

  void start_from(const SpaceTimeFunction &field, double /*t*/, bool project, std::span<double> u) override {
    whole.initial = {{.products = {{line_profile(field, true)}}}};
    whole.project = project;
    make_spectral_scheme(whole)->initialize(u);
  }

  // Even the shortest wave then has eight samples, through which these nodes follow it to 1e-7.
  void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                   std::span<double> values) override {
    constexpr int n_parts = 4, n_nodes = 16;
    const std::vector<double> samples = inner->subgrid_frame(t, u, n_parts);
    const auto node = [&](std::int64_t k) { return samples.begin()[wrap(k - n_nodes, std::ssize(samples))]; };
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t cell = i / fractions.size();
      values[i] =
          interpolated(n_parts * (static_cast<double>(cell) + fractions[i % fractions.size()]) + n_nodes,
                       std::ssize(samples) + 2 * n_nodes, n_nodes, node);
    }
  }

private:
  Problem whole;
  Layout points;
  std::unique_ptr<Scheme> inner;
};

struct SpectralOnLine final : LineConstruction {
  SpectralOnLine() : LineConstruction("spectral", nullptr, {320, 160}) {}
  std::unique_ptr<Scheme> make(const Problem &problem) const override {
    return std::make_unique<SpectralLine>(problem);
  }
};

} // namespace

ConstructionPointer spectral_on_line() {
  return std::make_shared<SpectralOnLine>();
}

} // namespace holistic
