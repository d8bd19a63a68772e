// The vector type that every kernel is written over, and all that differs between instruction sets.
#pragma once

#include <cstring>

#include "kernels/kernels.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

#define LIMPID_INLINE inline __attribute__((always_inline))
#define LIMPID_INLINE_LAMBDA __attribute__((always_inline))
#define LIMPID_UNROLL _Pragma("GCC unroll 8")

namespace limpid::LIMPID_ISA {

#if defined(__AVX512F__)
constexpr int kLanes = 16;
constexpr int kRegisters = 32;
#elif defined(__AVX2__)
constexpr int kLanes = 8;
constexpr int kRegisters = 16;
#elif defined(__aarch64__)
constexpr int kLanes = 4;
constexpr int kRegisters = 32;
#else
constexpr int kLanes = 4;
constexpr int kRegisters = 16;
#endif

constexpr int kLineFloats = 16;  // In a cache line.

using Vec = float __attribute__((vector_size(kLanes * sizeof(float))));
using IntVec = int32_t __attribute__((vector_size(kLanes * sizeof(float))));
using UnalignedVec = float __attribute__((vector_size(kLanes * sizeof(float)), aligned(4)));

constexpr Index Min(Index a, Index b) { return a < b ? a : b; }
constexpr Index Max(Index a, Index b) { return a > b ? a : b; }
constexpr Index CeilDiv(Index a, Index b) { return (a + b - 1) / b; }
constexpr Index RoundUp(Index a, Index multiple) { return CeilDiv(a, multiple) * multiple; }

LIMPID_INLINE Vec Splat(float value) { return value - Vec{}; }
LIMPID_INLINE Vec Load(const float* from) { return *reinterpret_cast<const UnalignedVec*>(from); }
LIMPID_INLINE void Store(float* to, Vec value) { *reinterpret_cast<UnalignedVec*>(to) = value; }

// Loads at most `count` values, and fills the other lanes with zeros.
LIMPID_INLINE Vec Load(const float* from, Index count) {
  if (count >= kLanes) return Load(from);
#if defined(__AVX512F__)
  return _mm512_maskz_loadu_ps((1u << count) - 1, from);
#elif defined(__AVX2__)
  const IntVec mask = IntVec{0, 1, 2, 3, 4, 5, 6, 7} < static_cast<int32_t>(count);
  return _mm256_maskload_ps(from, (__m256i)mask);
#else
  return Vec{count > 0 ? from[0] : 0, count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, 0};
#endif
}

// Stores at most `count` values.
LIMPID_INLINE void Store(float* to, Vec value, Index count) {
  if (count >= kLanes) return Store(to, value);
#if defined(__AVX512F__)
  _mm512_mask_storeu_ps(to, (1u << count) - 1, value);
#else
  LIMPID_UNROLL
  for (int lane = 0; lane < kLanes - 1; ++lane) {
    if (lane < count) to[lane] = value[lane];
  }
#endif
}

// Loads at most `count` values that lie `stride` apart, and fills the other lanes with zeros.
LIMPID_INLINE Vec LoadStrided(const float* from, Index stride, Index count) {
  if (stride == 1) return Load(from, count);
  float lanes[kLanes] = {};
  for (int lane = 0; lane < Min(count, kLanes); ++lane) lanes[lane] = from[lane * stride];
  return Load(lanes);
}

LIMPID_INLINE void StoreStrided(float* to, Index stride, Vec value, Index count) {
  for (int lane = 0; lane < Min(count, kLanes); ++lane) to[lane * stride] = value[lane];
}

// True in the first `count` lanes.
LIMPID_INLINE IntVec LanesBelow(Index count) {
  static constexpr float kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return Load(kNumbers) < static_cast<float>(count);
}

// Combines neighbouring halves of a vector until one value is left.
template <int kCount = kLanes, class Vector, class Combine>
LIMPID_INLINE float FoldLanes(Vector values, const Combine& combine) {
  if constexpr (kCount == 4) {
    return combine(combine(values[0], values[2]), combine(values[1], values[3]));
  } else {
    typedef float Half __attribute__((vector_size(kCount / 2 * sizeof(float))));
    Half halves[2];
    std::memcpy(halves, &values, sizeof(halves));
    return FoldLanes<kCount / 2>(combine(halves[0], halves[1]), combine);
  }
}

LIMPID_INLINE float SumOfLanes(Vec values) {
  return FoldLanes(values, [](auto a, auto b) { return a + b; });
}

LIMPID_INLINE float LargestLane(Vec values) {
  return FoldLanes(values, [](auto a, auto b) { return a > b ? a : b; });
}

template <class Value>
LIMPID_INLINE Value Lerp(Value from, Value to, float share) {
  return from + (to - from) * share;
}

// Calls `visit(first channel, count)` for each vector of channels. Whole vectors get a loop of
// their own, in which the count is a constant.
template <class Visit>
LIMPID_INLINE void ForEachVector(Index channels, const Visit& visit) {
  Index done = 0;
  for (; done + kLanes <= channels; done += kLanes) visit(done, kLanes);
  if (done < channels) visit(done, channels - done);
}

LIMPID_INLINE void CopyFloats(const float* from, float* to, Index count) {
  for (Index i = 0; i < count; i += kLanes) Store(to + i, Load(from + i, count - i), count - i);
}

LIMPID_INLINE void ZeroFloats(float* to, Index count) {
  for (Index i = 0; i < count; i += kLanes) Store(to + i, Vec{}, count - i);
}

}  // namespace limpid::LIMPID_ISA
