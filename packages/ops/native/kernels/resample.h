// A sparse linear map along the middle of three axes.
#pragma once

#include "kernels/tasks.h"

namespace limpid::LIMPID_ISA {

inline void Resample(const Slabs& slabs, const AxisMap& map, const float* input, float* output) {
  const Index width = slabs.inner;

  ParallelRuns(slabs.outer * map.outputs, ItemsPerTask(width), [&](Index begin, Index end) {
    const float* slab = input + begin / map.outputs * slabs.length * width;
    Index position = begin % map.outputs;

    for (Index row = begin; row < end; ++row) {
      const int32_t first = map.starts[position], last = map.starts[position + 1];
      for (Index column = 0; column < width; column += kLanes) {
        Vec total = {};
        for (int32_t tap = first; tap < last; ++tap) {
          total +=
              map.weights[tap] * Load(slab + map.indices[tap] * width + column, width - column);
        }
        Store(output + row * width + column, total, width - column);
      }

      if (++position == map.outputs) {
        position = 0;
        slab += slabs.length * width;
      }
    }
  });
}

}  // namespace limpid::LIMPID_ISA
