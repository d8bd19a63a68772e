// Ways to divide a kernel's work between threads.
#pragma once

#include "kernels/vec.h"
#include "runtime/thread_pool.h"

namespace limpid::LIMPID_ISA {

// Below this many floats, handing work to another thread costs more than doing it.
constexpr Index kTaskFloats = 16384;

// Calls `run(begin, end)` on runs of `length` items that together cover `count`.
template <class Run>
void ParallelRuns(Index count, Index length, const Run& run) {
  ParallelFor(CeilDiv(count, length),
              [&](Index task) { run(task * length, Min(count, (task + 1) * length)); });
}

// How many items of this size make a task.
constexpr Index ItemsPerTask(Index item_floats) {
  return CeilDiv(kTaskFloats, Max(item_floats, 1));
}

// A sum over many items, split into one share for each thread. The split depends on nothing but the
// thread count, and shares are added in order, so the result repeats bit for bit.
struct Shares {
  Shares(Index items, Index least)
      : items(items), count(Max(1, Min(ThreadCount(), items / least))) {}

  Index Begin(Index share) const { return items * share / count; }

  // Adds up the vector at `first` in each share's array, which lie `stride` apart.
  Vec Total(const float* first, Index stride) const {
    Vec total = Load(first);
    for (Index share = 1; share < count; ++share) total += Load(first + share * stride);
    return total;
  }

  Index items;
  Index count;
};

}  // namespace limpid::LIMPID_ISA
