#include "forcing/sources.h"
#include "formulas/expression_structure.h"

namespace holistic {

namespace {

/// Each term stores a copy of every projected field.
constexpr std::size_t max_separated_terms = 12;

SourcePointer by_quadrature(const Expression &expression) {
  return function_source(SpaceTimeFunction(expression));
}

class SeparatedSource final : public Source {
public:
  SeparatedSource(const Expression &expression, const std::vector<SeparatedTerm> &products)
      : whole(by_quadrature(expression)) {
    for (const SeparatedTerm &product : products)
      terms.push_back({by_quadrature(product.space), [time = product.time](double t) { return time(0, t); }});
  }

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    return project_modulated(request, terms);
  }
  std::vector<Variation> variations(const Domain &domain) const override { return whole->variations(domain); }
  bool is_narrow(const Domain &domain) const override { return whole->is_narrow(domain); }
  std::vector<std::string> warnings(const Domain &domain) const override { return whole->warnings(domain); }

private:
  SourcePointer whole;
  std::vector<Modulation> terms;
};

} // namespace

SourcePointer expression_source(const Expression &expression) {
  if (auto waves = as_waves(expression))
    return wave_source(std::move(*waves));
  if (const auto products = separate(expression, max_separated_terms))
    return std::make_shared<SeparatedSource>(expression, *products);
  return by_quadrature(expression);
}

} // namespace holistic
