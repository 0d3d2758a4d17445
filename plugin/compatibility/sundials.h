#pragma once

// What differs between SUNDIALS 6 and 7.

#include <arkode/arkode_arkstep.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#define HOLISTIC_SUNDIALS_VERSION (100 * SUNDIALS_VERSION_MAJOR + SUNDIALS_VERSION_MINOR)

#if HOLISTIC_SUNDIALS_VERSION >= 607
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#endif

/// The functions that all of ARKode's steppers share.
#if HOLISTIC_SUNDIALS_VERSION >= 701
#define HOLISTIC_ARKODE(name) ARKode##name
#else
#define HOLISTIC_ARKODE(name) ARKStep##name
#endif

namespace holistic::compatibility {

#if HOLISTIC_SUNDIALS_VERSION >= 700
inline int create_context(SUNContext *context) {
  return SUNContext_Create(SUN_COMM_NULL, context);
}
inline int silence_errors(SUNContext context, void * /*memory*/) {
  return SUNContext_ClearErrHandlers(context);
}
#else
inline int create_context(SUNContext *context) {
  return SUNContext_Create(nullptr, context);
}
inline int silence_errors(SUNContext /*context*/, void *memory) {
  return ARKStepSetErrFile(memory, nullptr);
}
#endif

/// Chooses each step from the latest error alone. It must outlive the stepper's steps, and not its context.
#if HOLISTIC_SUNDIALS_VERSION >= 607
class ElementaryController {
public:
  int attach(SUNContext context, void *memory) {
    controller = SUNAdaptController_I(context);
    return HOLISTIC_ARKODE(SetAdaptController)(memory, controller);
  }
  void release() const { SUNAdaptController_Destroy(controller); }

private:
  SUNAdaptController controller = nullptr;
};
#else
struct ElementaryController {
  int attach(SUNContext /*context*/, void *memory) {
    return ARKStepSetAdaptivityMethod(memory, ARK_ADAPT_I, 1, 0, nullptr);
  }
  void release() const {}
};
#endif

} // namespace holistic::compatibility
