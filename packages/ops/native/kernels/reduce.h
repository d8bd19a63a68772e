// Sums and maxima along the middle of three axes. A long axis is reduced in pieces, and then the
// pieces are. That spreads it over the threads, keeps rounding errors small, and gives the same
// result with any number of threads.
#pragma once

#include "kernels/tasks.h"
#include "kernels/vec_math.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

struct Sum {
  static constexpr float kNeutral = 0;
  static LIMPID_INLINE Vec Combine(Vec a, Vec b) { return a + b; }
};

struct Largest {
  static constexpr float kNeutral = -__builtin_inff();
  static LIMPID_INLINE Vec Combine(Vec a, Vec b) { return Larger(a, b); }
};

template <class Operation>
float ReduceContiguous(const float* values, Index length) {
  Vec lanes = Splat(Operation::kNeutral);
  Index done = 0;
  for (; done + kLanes <= length; done += kLanes) {
    lanes = Operation::Combine(lanes, Load(values + done));
  }

  Vec total = Splat(Operation::kNeutral);
  for (int lane = 0; done > 0 && lane < kLanes; ++lane) {
    total = Operation::Combine(total, Splat(lanes[lane]));
  }
  for (; done < length; ++done) total = Operation::Combine(total, Splat(values[done]));
  return total[0];
}

template <class Operation>
void ReduceRows(const float* rows, Index count, Index width, float* output) {
  for (Index column = 0; column < width; column += kLanes) {
    Vec total = Splat(Operation::kNeutral);
    for (Index row = 0; row < count; ++row) {
      total = Operation::Combine(total, Load(rows + row * width + column, width - column));
    }
    Store(output + column, total, width - column);
  }
}

// Reduces each `piece` rows of each slab to one row.
template <class Operation>
void ReducePieces(const Slabs& slabs, Index piece, const float* input, float* output) {
  const Index pieces = Max(1, CeilDiv(slabs.length, piece));
  const Index per_task = ItemsPerTask(Min(piece, slabs.length) * slabs.inner);

  ParallelRuns(slabs.outer * pieces, per_task, [&](Index begin, Index end) {
    for (Index item = begin; item < end; ++item) {
      const Index first = item % pieces * piece;
      const Index count = Min(piece, slabs.length - first);
      const float* rows = input + (item / pieces * slabs.length + first) * slabs.inner;
      if (slabs.inner == 1) {
        output[item] = ReduceContiguous<Operation>(rows, count);
      } else {
        ReduceRows<Operation>(rows, count, slabs.inner, output + item * slabs.inner);
      }
    }
  });
}

template <class Operation>
void Reduce(const Slabs& given, const float* input, float* output) {
  const Index piece = given.inner == 1 ? 2048 : 64;
  if (given.length <= piece) return ReducePieces<Operation>(given, piece, input, output);

  // Each level is at most half the one before, so twice the first holds them all.
  Slabs slabs = given;
  float* partial = SharedScratch(2 * slabs.outer * CeilDiv(slabs.length, piece) * slabs.inner);
  while (slabs.length > piece) {
    ReducePieces<Operation>(slabs, piece, input, partial);
    slabs.length = CeilDiv(slabs.length, piece);
    input = partial;
    partial += slabs.outer * slabs.length * slabs.inner;
  }
  ReducePieces<Operation>(slabs, piece, input, output);
}

}  // namespace limpid::LIMPID_ISA
