// A plugin with one kind of each sort: a forcing, an initial field and an observer.

#include <holistic/plugin.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace {

using namespace holistic;

/// exp(−d²/2w²), where d is the distance from the centre, measured round the domain.
double bell(const Domain &domain, double x, double centre, double width) {
  const double distance = std::remainder(x - centre, domain.right - domain.left);
  return std::exp(-distance * distance / (2 * width * width));
}

Registry::ForcingMaker moving_source(Parameters &keys) {
  const double speed = keys.number("speed", 1, "How fast the source moves to the right.");
  const double width = keys.number("width", 0.1, "Its standard deviation.", Range::positive());
  return [=](const PluginContext &run) {
    return [=](double x, double t) { return bell(run.domain, x, run.domain.left + speed * t, width); };
  };
}

Registry::InitialMaker hump(Parameters &keys) {
  const double height = keys.number("height", 1, "The value at the middle of the domain.");
  return [=](const Domain &domain) {
    const double middle = (domain.left + domain.right) / 2;
    return [=](double x) { return height * bell(domain, x, middle, (domain.right - domain.left) / 12); };
  };
}

ObserverRecipe peak(Parameters &keys) {
  const std::string label = keys.text("label", "peak", "The start of each line.");
  return [=](const ObserverContext &run) {
    return [=](const Frame &frame) {
      double own = -HUGE_VAL;
      for (const double u : frame.u)
        own = std::max(own, u);
      double largest = 0;
      int rank = 0;
      MPI_Reduce(&own, &largest, 1, MPI_DOUBLE, MPI_MAX, 0, run.communicator);
      MPI_Comm_rank(run.communicator, &rank);
      if (rank == 0)
        std::cout << label << " at t = " << frame.time << ": " << largest << std::endl;
    };
  };
}

} // namespace

void holistic_plugin_v1(holistic::Registry &registry) {
  registry.add_forcing("moving-source", "A narrow source that travels round the domain.", moving_source);
  registry.add_initial_field("hump", "A bell in the middle of the domain.", hump);
  registry.add_observer("peak", "Prints the largest u of each frame.", peak);
}
