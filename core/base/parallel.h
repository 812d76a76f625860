// Share independent tasks between threads. A task's result never depends on which thread runs it.
#pragma once

#include <functional>

#include "base/types.h"

namespace ductfem {

// Set the most threads that the calling thread's work may use.
void set_thread_limit(int threads);

// Run task(0) to task(count − 1). `operations` is roughly their total cost, and cheap work is not
// shared. If any task throws, the others finish and the first exception is thrown again.
void run_tasks(Index count, double operations, const std::function<void(Index)>& task);

// The C++ runtime allocates a thread's exception state on first use, and aborts if that fails. So
// call this while there is still memory.
void prepare_for_exceptions();

}  // namespace ductfem
