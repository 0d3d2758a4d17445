#include "data/line/kernels.h"
#include "data/line/sources.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

class ProjectedModulation final : public ProjectedSource {
public:
  ProjectedModulation(const ProjectionRequest &request, const std::vector<Modulation> &terms)
      : n_fields(request.functionals.size()), profiles(n_fields * terms.size(), request.window) {
    Fields profile(n_fields, request.window);
    for (const Modulation &term : terms) {
      term.profile->project(request)->evaluate(0, profile);
      for (std::size_t f = 0; f < n_fields; ++f)
        std::copy_n(profile[f], request.window.size, profiles[f * terms.size() + signals.size()]);
      signals.push_back(term.signal);
    }
    factors.resize(signals.size());
  }

  void evaluate(double t, Fields &amplitudes) override {
    std::transform(signals.begin(), signals.end(), factors.begin(),
                   [t](TimeFunction &signal) { return signal(t); });
    for (std::size_t f = 0; f < n_fields; ++f)
      kernel({factors.data(), 1, factors.size(), profiles[f * factors.size()], profiles.stride(),
              amplitudes[f], 0, profiles.window().size});
  }

private:
  std::size_t n_fields;
  Fields profiles;
  std::vector<TimeFunction> signals;
  std::vector<double> factors;
  void (*kernel)(const RowProduct &) = HOLISTIC_DISPATCH(active_isa(), multiply_rows);
};

class ModulatedSource final : public Source {
public:
  explicit ModulatedSource(std::vector<Modulation> terms) : terms(std::move(terms)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    return std::make_unique<ProjectedModulation>(request, terms);
  }

  std::vector<Variation> variations(const Domain & /*domain*/) const override {
    std::vector<Variation> all;
    for (const Modulation &term : terms)
      std::ranges::copy(term.variations, std::back_inserter(all));
    return all;
  }

  bool is_narrow(const Domain &domain) const override {
    return std::ranges::any_of(terms,
                               [&](const Modulation &term) { return term.profile->is_narrow(domain); });
  }

  std::vector<std::string> warnings(const Domain &domain) const override {
    for (const Modulation &term : terms)
      if (std::vector<std::string> found = term.profile->warnings(domain); !found.empty())
        return found;
    return {};
  }

private:
  std::vector<Modulation> terms;
};

struct Term {
  double factor;
  SourcePointer source;
};

/// Every source is linear in the functionals, so a factor costs nothing once it is folded into them.
ProjectionRequest scaled_request(ProjectionRequest request, double factor) {
  for (Functional &functional : request.functionals) {
    if (functional.weight)
      functional.weight = [weight = functional.weight, factor](double xi) { return factor * weight(xi); };
    for (auto &point : functional.points)
      point.weight *= factor;
  }
  return request;
}

class ProjectedSum final : public ProjectedSource {
public:
  ProjectedSum(const ProjectionRequest &request, const std::vector<Term> &terms)
      : addend(terms.size() > 1 ? request.functionals.size() : 0, request.window) {
    for (const Term &term : terms)
      parts.push_back(term.source->project(scaled_request(request, term.factor)));
  }

  void evaluate(double t, Fields &amplitudes) override {
    parts.front()->evaluate(t, amplitudes);
    for (const auto &part : std::span(parts).subspan(1)) {
      part->evaluate(t, addend);
      for (std::size_t f = 0; f < addend.n_fields(); ++f)
        std::transform(addend[f], addend[f] + addend.window().size, amplitudes[f], amplitudes[f],
                       std::plus{});
    }
  }

  double tick() const override {
    double shortest = 0;
    for (const auto &part : parts)
      if (part->tick() > 0 && (shortest == 0 || part->tick() < shortest))
        shortest = part->tick();
    return shortest;
  }

private:
  std::vector<std::unique_ptr<ProjectedSource>> parts;
  Fields addend;
};

class SumSource final : public Source {
public:
  explicit SumSource(std::vector<Term> terms) : terms(std::move(terms)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    return std::make_unique<ProjectedSum>(request, terms);
  }

  std::vector<Variation> variations(const Domain &domain) const override {
    std::vector<Variation> all;
    for (const Term &term : terms)
      std::ranges::move(term.source->variations(domain), std::back_inserter(all));
    return all;
  }

  double relative_cost(const Domain &domain) const override {
    double cost = 0;
    for (const Term &term : terms)
      cost += term.source->relative_cost(domain);
    return cost;
  }

  bool is_narrow(const Domain &domain) const override {
    return std::ranges::any_of(terms, [&](const Term &term) { return term.source->is_narrow(domain); });
  }

  bool has_noise(Calculus kind) const override {
    return std::ranges::any_of(terms, [kind](const Term &term) { return term.source->has_noise(kind); });
  }

  std::optional<NoiseParameters> noise() const override {
    std::optional<NoiseParameters> parameters = terms.size() == 1 ? terms[0].source->noise() : std::nullopt;
    if (parameters)
      parameters->amplitude *= terms[0].factor;
    return parameters;
  }

  std::optional<double> noise_tick(double time_resolution) const override {
    std::optional<double> shortest;
    for (const Term &term : terms)
      if (const auto tick = term.source->noise_tick(time_resolution))
        shortest = std::min(*tick, shortest.value_or(*tick));
    return shortest;
  }

  void archive(Archive &archive, const std::string &prefix, const Layout &layout) const override {
    for (std::size_t i = 0; i < terms.size(); ++i)
      terms[i].source->archive(archive, prefix + std::to_string(i) + '/', layout);
  }

  std::vector<std::string> warnings(const Domain &domain) const override {
    std::vector<std::string> all;
    for (const Term &term : terms)
      for (std::string &warning : term.source->warnings(domain))
        all.push_back(std::move(warning));
    return all;
  }

private:
  std::vector<Term> terms;
};

} // namespace

SourcePointer modulated_source(std::vector<Modulation> terms) {
  return std::make_shared<ModulatedSource>(std::move(terms));
}

SourcePointer scaled_source(double factor, SourcePointer source) {
  if (!source || factor == 1)
    return source;
  if (auto waves = source->waves()) {
    for (Wave &wave : *waves)
      wave.amplitude *= factor;
    return wave_source(std::move(*waves));
  }
  return std::make_shared<SumSource>(std::vector<Term>{{factor, source}});
}

SourcePointer sum_source(std::vector<SourcePointer> sources) {
  if (sources.size() <= 1)
    return sources.empty() ? nullptr : sources.front();
  std::vector<Term> terms;
  terms.reserve(sources.size());
  for (SourcePointer &source : sources)
    terms.push_back({1, std::move(source)});
  return std::make_shared<SumSource>(std::move(terms));
}

} // namespace holistic
