#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

// The number of positions in the first `rank` axes.
inline Index CountOf(const Walk& walk, int rank) {
  Index count = 1;
  for (int axis = 0; axis < rank; ++axis) count *= walk.shape[axis];
  return count;
}

// Counts through the first `rank` axes of a walk, and keeps each array's offset in step.
template <int kArrays>
class Cursor {
 public:
  Cursor(const Walk& walk, int rank, Index position) : walk_(walk), rank_(rank) {
    for (int axis = rank - 1; axis >= 0; --axis) {
      Move(axis, position % walk.shape[axis]);
      position /= walk.shape[axis];
    }
  }

  Index offset(int array) const { return offsets_[array]; }

  LIMPID_INLINE void Next() {
    for (int axis = rank_ - 1; axis >= 0; --axis) {
      Move(axis, 1);
      if (index_[axis] < walk_.shape[axis]) return;
      Move(axis, -walk_.shape[axis]);
    }
  }

 private:
  LIMPID_INLINE void Move(int axis, Index steps) {
    index_[axis] += steps;
    for (int array = 0; array < kArrays; ++array) {
      offsets_[array] += steps * walk_.strides[array][axis];
    }
  }

  const Walk& walk_;
  int rank_;
  Index index_[kMaxRank] = {};
  Index offsets_[kArrays] = {};
};

// Visits positions `begin` to `end` of a walk, one stretch of the last axis at a time, through
// `visit(position, length, offsets)`.
template <int kArrays, class Visit>
LIMPID_INLINE void ForEachStretch(const Walk& walk, Index begin, Index end, const Visit& visit) {
  const int last = walk.rank - 1;
  const Index width = walk.shape[last];
  Cursor<kArrays> row(walk, last, begin / width);

  for (Index position = begin, column = begin % width; position < end; row.Next(), column = 0) {
    Index offsets[kArrays];
    for (int array = 0; array < kArrays; ++array) {
      offsets[array] = row.offset(array) + column * walk.strides[array][last];
    }
    const Index length = Min(width - column, end - position);
    visit(position, length, offsets);
    position += length;
  }
}

}  // namespace limpid::LIMPID_ISA
