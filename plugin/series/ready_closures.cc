#include "series/ready_closures.h"

#include "support/activity.h"

namespace holistic {

std::shared_ptr<ReadyClosures> ReadyClosures::shared_for(std::shared_ptr<const Closure> closure,
                                                         std::vector<double> numbers) {
  thread_local std::weak_ptr<ReadyClosures> latest;
  numbers.push_back(static_cast<double>(active_isa()));
  std::shared_ptr<ReadyClosures> found = latest.lock();
  if (!found || found->closure != closure || found->numbers != numbers) {
    latest = found = std::make_shared<ReadyClosures>();
    found->closure = std::move(closure);
    found->numbers = std::move(numbers);
  }
  return found;
}

std::shared_ptr<const ReadyClosure> ReadyClosures::find(const Purpose &purpose, std::int64_t point,
                                                        const std::function<ReadyClosure()> &build) {
  const std::lock_guard lock(mutex);
  auto &[variant, ready] = known[{purpose.name, point}];
  if (!ready || variant != purpose.variant) {
    const Activity activity("Factoring the closure's " + purpose.name);
    ready = std::make_shared<const ReadyClosure>(build());
    variant = purpose.variant;
  }
  return ready;
}

} // namespace holistic
