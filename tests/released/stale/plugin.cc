// All that the program sees of a plugin that was built for the first two releases.

extern "C" void holistic_plugin_v1(void * /*registry*/) {}
