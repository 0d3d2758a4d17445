#include "schemes/series/closure_function.h"

namespace holistic {

namespace {

class PiecewiseDrives final : public ProjectedSource {
public:
  void evaluate(double t, Fields &values) override {
    interior->evaluate(t, values);
    for (auto &[source, fields] : edges) {
      source->evaluate(t, fields);
      for (std::size_t i = 0; i < fields.n_fields(); ++i)
        *values.at(i, fields.window().first) = *fields[i];
    }
  }

  bool evaluates_parts() const override { return edges.empty() && interior->evaluates_parts(); }

  std::unique_ptr<ProjectedSource> interior;
  std::vector<std::pair<std::unique_ptr<ProjectedSource>, Fields>> edges;
};

} // namespace

ClosureFunction::ClosureFunction(const Model &model, Window window, const Builder &build)
    : model(model), window(window), interior(nullptr, build(nullptr)), drive_count(interior.drives.size()),
      edge_values(interior.n_outputs, {0, 1}), edge_outputs(pointers_at(edge_values, 0)) {
  for (const EdgeSite &site : model.edges)
    if (contains(window, site.point))
      drive_count = std::max(drive_count, edges.emplace_back(&site, build(&site)).drives.size());
}

void ClosureFunction::point_inputs_at(std::int64_t point, const double *u, const Fields &forcing) {
  inputs.resize(first_forcing_input + forcing.n_fields());
  inputs[state_input] = u;
  for (std::size_t i = 0; i < forcing.n_fields(); ++i)
    inputs[first_forcing_input + i] = forcing.at(i, point);
}

void ClosureFunction::operator()(double t, Window points, const double *u, const Fields &forcing,
                                 double *const *outputs) {
  point_inputs_at(points.first, u, forcing);
  interior.kernel(inputs.data(), outputs, points.size);
  for (Piece &edge : edges) {
    if (!contains(points, edge.site->point))
      continue;
    const std::int64_t index = edge.site->point - points.first;
    point_inputs_at(edge.site->point, u + index, forcing);
    inputs[boundary_input] = model.boundary_data(edge.site->side, t);
    edge.kernel(inputs.data(), edge_outputs.data(), 1);
    for (std::size_t i = 0; i < edge.n_outputs; ++i)
      outputs[i][index] = *edge_outputs[i];
  }
}

std::unique_ptr<ProjectedSource> ClosureFunction::drives(const DriveFactory &factory, bool over_step) const {
  auto all = std::make_unique<PiecewiseDrives>();
  all->interior = factory.make(interior.drives, window, false, over_step);
  for (const Piece &edge : edges) {
    const Window point{edge.site->point, 1};
    all->edges.emplace_back(factory.make(edge.drives, point, true, over_step),
                            Fields(edge.drives.size(), point));
  }
  return all;
}

std::vector<double *> pointers_at(Fields &fields, std::int64_t point) {
  std::vector<double *> pointers(fields.n_fields());
  for (std::size_t i = 0; i < pointers.size(); ++i)
    pointers[i] = fields.at(i, point);
  return pointers;
}

} // namespace holistic
