#pragma once

#include <cstdint>

namespace limpid {

// The number of threads that share each job, the caller's included.
int ThreadCount();
void SetThreadCount(int count);

void RunTasks(int64_t count, void (*run)(const void* context, int64_t index), const void* context);

// Calls `task(index)` for each index below `count`, in no fixed order, and waits for them all.
// An exception from a task is thrown again here. Tasks must not call ParallelFor themselves.
template <class Task>
void ParallelFor(int64_t count, const Task& task) {
  RunTasks(
      count,
      [](const void* context, int64_t index) { (*static_cast<const Task*>(context))(index); },
      &task);
}

}  // namespace limpid
