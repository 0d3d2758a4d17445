#pragma once

// subscribe() raises a flag, which deal.II lowers when the object is destroyed.

#include <deal.II/base/config.h>

#include <atomic>

#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/base/observer_pointer.h>
#endif

namespace holistic::compatibility {
struct Subscriptions;
}

// From 9.7 on only an ObserverPointer may subscribe, and the general one cannot tell whether its object is
// alive.
#if DEAL_II_VERSION_GTE(9, 7, 0)
template <>
class dealii::ObserverPointer<holistic::compatibility::Subscriptions> {
#else
struct holistic::compatibility::Subscriptions {
#endif
public:
  template <typename Object>
  static void subscribe(const Object &object, std::atomic<bool> &exists) {
    object.subscribe(&exists, "holistic");
  }

  template <typename Object>
  static void unsubscribe(const Object &object, std::atomic<bool> &exists) {
    object.unsubscribe(&exists, "holistic");
  }
};

#if DEAL_II_VERSION_GTE(9, 7, 0)
struct holistic::compatibility::Subscriptions : dealii::ObserverPointer<Subscriptions> {};
#endif
