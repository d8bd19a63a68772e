// Memory that will be needed soon. The transforms around a matrix product do little arithmetic and
// would spend most of their time waiting for memory, so the product fetches it for them as it runs.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

class Lookahead {
 public:
  // How much a product fetches for each step of its depth.
  static constexpr Index kFloatsPerStep = kLineFloats / 2;

  // Fetching is only a hint, so ranges beyond the capacity are dropped.
  void Add(const float* begin, const float* end) {
    if (count_ > 0 && ranges_[count_ - 1].end == begin) {
      ranges_[count_ - 1].end = end;
    } else if (count_ < kCapacity && begin < end) {
      ranges_[count_++] = {begin, end};
    }
  }

  // Where a product of this depth should fetch from, or `otherwise` when all has been fetched.
  LIMPID_INLINE const float* Take(Index depth, const float* otherwise) {
    if (next_ == count_) return otherwise;
    Range& range = ranges_[next_];
    const float* begin = range.begin;
    if (range.end - begin <= depth * kFloatsPerStep) {
      ++next_;
    } else {
      range.begin += depth * kFloatsPerStep;
    }
    return begin;
  }

 private:
  static constexpr int kCapacity = 128;

  struct Range {
    const float* begin;
    const float* end;
  };

  Range ranges_[kCapacity];
  int count_ = 0;
  int next_ = 0;
};

}  // namespace limpid::LIMPID_ISA
