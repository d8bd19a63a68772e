// Reading and adding `count` rows for each slab of a table, at computed positions.
#pragma once

#include "kernels/tasks.h"

namespace limpid::LIMPID_ISA {

// False for a NaN too.
LIMPID_INLINE bool IsRowOf(const Slabs& table, float position) {
  return position >= 0 && static_cast<double>(position) < static_cast<double>(table.length);
}

LIMPID_INLINE Index RowOffset(const Slabs& table, Index slab, float position) {
  return (slab * table.length + static_cast<Index>(position)) * table.inner;
}

inline void TakeRows(const Slabs& table, Index count, const float* positions, const float* input,
                     float* output) {
  ParallelRuns(table.outer * count, ItemsPerTask(table.inner), [&](Index begin, Index end) {
    for (Index row = begin; row < end; ++row) {
      float* to = output + row * table.inner;
      if (IsRowOf(table, positions[row])) {
        CopyFloats(input + RowOffset(table, row / count, positions[row]), to, table.inner);
      } else {
        ZeroFloats(to, table.inner);
      }
    }
  });
}

// Rows may collide, so each slab is one task, and its sums always run in the same order.
inline void AddRows(const Slabs& table, Index count, const float* positions, const float* input,
                    float* output) {
  ParallelFor(table.outer, [&](Index slab) {
    ZeroFloats(output + RowOffset(table, slab, 0), table.length * table.inner);

    for (Index row = slab * count; row < (slab + 1) * count; ++row) {
      if (!IsRowOf(table, positions[row])) continue;
      const float* from = input + row * table.inner;
      float* to = output + RowOffset(table, slab, positions[row]);
      for (Index done = 0; done < table.inner; done += kLanes) {
        const Index left = table.inner - done;
        Store(to + done, Load(to + done, left) + Load(from + done, left), left);
      }
    }
  });
}

}  // namespace limpid::LIMPID_ISA
