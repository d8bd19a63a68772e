// Layer normalisation of each row, which stays in the cache for its three passes.
#pragma once

#include "kernels/tasks.h"

namespace limpid::LIMPID_ISA {

inline void NormaliseRow(const float* row, Index width, const float* weight, const float* bias,
                         float epsilon, float* output) {
  Vec sums{};
  for (Index i = 0; i < width; i += kLanes) sums += Load(row + i, width - i);
  const float mean = SumOfLanes(sums) / width;

  // Centring first keeps a small variance beside a large mean.
  Vec squares{};
  for (Index i = 0; i < width; i += kLanes) {
    const Vec centred = LanesBelow(width - i) ? Load(row + i, width - i) - mean : Vec{};
    squares += centred * centred;
  }
  const float gain = 1 / __builtin_sqrtf(SumOfLanes(squares) / width + epsilon);

  for (Index i = 0; i < width; i += kLanes) {
    const Index left = width - i;
    const Vec standard = (Load(row + i, left) - mean) * gain;
    Store(output + i, standard * Load(weight + i, left) + Load(bias + i, left), left);
  }
}

inline void LayerNorm(Index rows, Index width, const float* input, const float* weight,
                      const float* bias, float epsilon, float* output) {
  ParallelRuns(rows, ItemsPerTask(width), [&](Index begin, Index end) {
    for (Index row = begin; row < end; ++row) {
      NormaliseRow(input + row * width, width, weight, bias, epsilon, output + row * width);
    }
  });
}

}  // namespace limpid::LIMPID_ISA
