// A copy between two strided arrays: transposing, slicing, joining and broadcasting.
#pragma once

#include "kernels/tasks.h"
#include "kernels/walk.h"

namespace limpid::LIMPID_ISA {

constexpr Index kLongStretch = 16;
constexpr Index kMaxPattern = 512;

inline void CopyStretches(const Walk& walk, const float* source, float* target) {
  const Index read = walk.strides[0][walk.rank - 1];
  const Index write = walk.strides[1][walk.rank - 1];

  ParallelRuns(CountOf(walk, walk.rank), kTaskFloats, [&](Index begin, Index end) {
    ForEachStretch<2>(walk, begin, end, [&](Index, Index length, const Index* offsets) {
      const float* from = source + offsets[0];
      float* to = target + offsets[1];
      if (read == 1 && write == 1) return CopyFloats(from, to, length);
      for (Index i = 0; i < length; ++i) to[i * write] = from[i * read];
    });
  });
}

// Where the last axis is short, as in a pixel shuffle, counting would cost more than copying. So
// the offsets within the last few axes are listed once, and that pattern is repeated.
inline void CopyPatterns(const Walk& walk, const float* source, float* target) {
  int outer_rank = walk.rank;
  Index size = 1;
  while (outer_rank > 0 && size * walk.shape[outer_rank - 1] <= kMaxPattern) {
    size *= walk.shape[--outer_rank];
  }

  Index reads[kMaxPattern], writes[kMaxPattern];
  Cursor<2> within(walk, walk.rank, 0);
  for (Index i = 0; i < size; ++i, within.Next()) {
    reads[i] = within.offset(0);
    writes[i] = within.offset(1);
  }

  ParallelRuns(CountOf(walk, outer_rank), ItemsPerTask(size), [&](Index begin, Index end) {
    Cursor<2> cursor(walk, outer_rank, begin);
    for (Index pattern = begin; pattern < end; ++pattern, cursor.Next()) {
      const float* from = source + cursor.offset(0);
      float* to = target + cursor.offset(1);
      for (Index i = 0; i < size; ++i) to[writes[i]] = from[reads[i]];
    }
  });
}

inline void Copy(const Walk& walk, const float* source, float* target) {
  if (CountOf(walk, walk.rank) == 0) return;
  const bool is_long = walk.shape[walk.rank - 1] >= kLongStretch;
  (is_long ? CopyStretches : CopyPatterns)(walk, source, target);
}

}  // namespace limpid::LIMPID_ISA
