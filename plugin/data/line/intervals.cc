#include "data/line/intervals.h"

#include "data/line/kernels.h"

#include <algorithm>

namespace holistic {

namespace {

/// The part of a functional on its element's left (side −1) or right (side 0) interval. The centre goes
/// right.
Functional part_of(const Functional &functional, double side) {
  Functional part{.wavenumber = functional.wavenumber};
  if (functional.weight)
    part.weight = [weight = functional.weight, side](double xi) { return weight(xi + side); };
  for (const auto &[position, weight] : functional.points)
    if ((position < 0) == (side < 0))
      part.points.push_back({position - side, weight});
  return part;
}

/// The points at the centre, as the left interval sees them.
Functional centre_from_left(const Functional &functional) {
  Functional part;
  for (const auto &[position, weight] : functional.points)
    if (position == 0)
      part.points.push_back({1, weight});
  return part;
}

class IntervalProjection final : public ProjectedSource {
public:
  IntervalProjection(const ProjectionRequest &request, const SamplerFactory &make_sampler, double tick)
      : domain(request.domain), window(request.window), n_fields(request.functionals.size()),
        tick_length(tick), values(2 * n_fields, {0, max_sampled_intervals}) {
    std::vector<Functional> parts;
    std::vector<Functional> centres;
    for (const Functional &functional : request.functionals) {
      parts.push_back(part_of(functional, 0));
      parts.push_back(part_of(functional, -1));
      centres.push_back(centre_from_left(functional));
    }
    sample = make_sampler(parts);
    if (!domain.periodic() && window.first <= domain.n_elements && domain.n_elements < window.end() &&
        std::any_of(centres.begin(), centres.end(),
                    [](const Functional &part) { return !part.points.empty(); }))
      sample_right_end = make_sampler(centres);
  }

  double tick() const override { return tick_length; }

  void evaluate(double t, Fields &amplitudes) override {
    if (window.size == 0)
      return;
    const std::int64_t n = domain.n_elements;
    const std::int64_t end = domain.periodic() ? std::min(window.end(), window.first + n) : window.end();
    std::vector<double> from_left(n_fields);
    for (std::int64_t point = window.first - 1; point < end;) {
      const std::size_t size = sample_run(t, point, end);
      for (std::size_t f = 0; f < n_fields; ++f) {
        const double *own = values[2 * f];
        const double *next = values[2 * f + 1];
        if (point >= window.first)
          *amplitudes.at(f, point) = own[0] + from_left[f];
        double *out = amplitudes.at(f, point + 1);
        for (std::size_t i = 1; i < size; ++i)
          out[i - 1] = own[i] + next[i - 1];
        from_left[f] = next[size - 1];
      }
      point += static_cast<std::int64_t>(size);
    }
    for (std::size_t f = 0; f < n_fields; ++f)
      for (std::int64_t point = end; point < window.end(); ++point)
        *amplitudes.at(f, point) = *amplitudes.at(f, point - n);
    if (sample_right_end) {
      sample_right_end(t, {n - 1, 1}, values);
      for (std::size_t f = 0; f < n_fields; ++f)
        *amplitudes.at(f, n) += values[f][0];
    }
  }

private:
  /// Samples as many intervals from `first` on as lie together, and returns their number.
  std::size_t sample_run(double t, std::int64_t first, std::int64_t end) {
    const std::int64_t index = domain.periodic() ? wrap(first, domain.n_elements) : first;
    if (index < 0 || index >= domain.n_elements) {
      for (std::size_t part = 0; part < values.n_fields(); ++part)
        values[part][0] = 0;
      return 1;
    }
    const auto size = std::min(max_sampled_intervals,
                               static_cast<std::size_t>(std::min(end - first, domain.n_elements - index)));
    sample(t, {index, size}, values);
    return size;
  }

  Domain domain;
  Window window;
  std::size_t n_fields;
  double tick_length;
  Fields values;
  IntervalSampler sample;
  IntervalSampler sample_right_end;
};

} // namespace

std::unique_ptr<ProjectedSource> project_by_intervals(const ProjectionRequest &request,
                                                      const SamplerFactory &make_sampler, double tick) {
  return std::make_unique<IntervalProjection>(request, make_sampler, tick);
}

void multiply(std::span<const double> matrix, const Fields &in, std::size_t size, Fields &out) {
  static const auto kernel = HOLISTIC_DISPATCH(active_isa(), multiply_rows);
  kernel({matrix.data(), matrix.size() / in.n_fields(), in.n_fields(), in[0], in.stride(), out[0],
          out.stride(), size});
}

} // namespace holistic
