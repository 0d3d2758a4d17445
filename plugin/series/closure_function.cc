#include "series/closure_function.h"

#include "series/stored_memories.h"

#include <algorithm>

namespace holistic {

namespace {

ReadyClosure made_ready(LoweredClosure lowered, const Model &model) {
  return {Kernel(lowered.stencil),
          lowered.stencil.outputs.size(),
          {std::move(lowered.drives), model.time_unit,
           model.specification().quadratic != QuadraticModel::strong}};
}

} // namespace

void PiecewiseDrives::evaluate(double t, Fields &values) {
  interior->evaluate(t, values);
  for (auto &[source, fields] : edges) {
    source->evaluate(t, fields);
    for (std::size_t i = 0; i < fields.n_fields(); ++i)
      *values.at(i, fields.window().first) = *fields[i];
  }
}

void PiecewiseDrives::archive(Archive &archive, const std::string &name, const Model &model,
                              const Layout &layout) {
  archive_memories(archive, name, layout, *interior);
  for (const EdgeSite &site : model.edges) {
    const auto own =
        std::ranges::find(edges, site.point, [](const auto &edge) { return edge.second.window().first; });
    archive_memories_at_point(archive, name + "/at_" + std::to_string(site.point), layout, site.point,
                              own == edges.end() ? nullptr : own->first.get());
  }
}

ClosureFunction::Piece::Piece(const Model &model, const EdgeSite *site, const Purpose &purpose,
                              const Builder &build)
    : site(site), ready(model.ready_closures->find(purpose, site ? site->point : -1,
                                                   [&] { return made_ready(build(site), model); })),
      kernel(ready->kernel) {}

ClosureFunction::ClosureFunction(const Model &model, Window window, const Purpose &purpose,
                                 const Builder &build)
    : model(model), window(window), interior(model, nullptr, purpose, build),
      drive_count(interior.ready->drives.size()), edge_values(interior.ready->n_outputs, {0, 1}),
      edge_outputs(pointers_at(edge_values, 0)) {
  for (const EdgeSite &site : model.edges)
    if (contains(window, site.point))
      drive_count =
          std::max(drive_count, edges.emplace_back(model, &site, purpose, build).ready->drives.size());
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
    for (std::size_t i = 0; i < edge.ready->n_outputs; ++i)
      outputs[i][index] = *edge_outputs[i];
  }
}

std::unique_ptr<PiecewiseDrives> ClosureFunction::drives(const DriveFactory &factory, bool over_step) const {
  auto all = std::make_unique<PiecewiseDrives>();
  all->interior = factory.make(interior.ready->drives, window, false, over_step);
  for (const Piece &edge : edges) {
    const Window point{edge.site->point, 1};
    all->edges.emplace_back(factory.make(edge.ready->drives, point, true, over_step),
                            Fields(edge.ready->drives.size(), point));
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
