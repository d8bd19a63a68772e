// Sums of the grey levels and the edges of a window of 8-bit RGB. src/bytes/detail.ts defines them.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

using UnsignedVec = uint32_t __attribute__((vector_size(sizeof(IntVec))));

// A lane can add up this many squared levels.
constexpr Index kVectorsPerSum = 32768;

LIMPID_INLINE IntVec LoadInts(const void* from) {
  IntVec value;
  std::memcpy(&value, from, sizeof(value));
  return value;
}

LIMPID_INLINE IntVec LaneNumbers() {
  static constexpr int32_t kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return LoadInts(kNumbers);
}

template <class Ints>
LIMPID_INLINE Ints GreyOf(Ints red, Ints green, Ints blue) {
  return (19595 * red + 38470 * green + 7471 * blue + 32768) >> 16;
}

#ifdef __AVX2__
LIMPID_INLINE UnsignedVec Pick(IntVec words, IntVec places) {
#ifdef __AVX512F__
  return (UnsignedVec)_mm512_maskz_permutexvar_epi32(0xffff, (__m512i)places, (__m512i)words);
#else
  return (UnsignedVec)_mm256_permutevar8x32_epi32((__m256i)words, (__m256i)places);
#endif
}
#endif

// Fills `grey[0]` to `grey[width - 1]`, and the mirror image at each end.
inline void GreyRow(const uint8_t* rgb, Index width, int32_t* grey) {
  Index x = 0;
#ifdef __AVX2__
  // A pixel's three bytes lie in two neighbouring words. A load reaches past its own pixels.
  const IntVec word = LaneNumbers() * 3 / 4;
  const UnsignedVec shift = (UnsignedVec)(LaneNumbers() * 3 % 4 * 8);
  for (; 3 * x + Index{sizeof(IntVec)} <= 3 * width; x += kLanes) {
    const IntVec words = LoadInts(rgb + 3 * x);
    const auto pixels =
        (IntVec)(Pick(words, word) >> shift | Pick(words, word + 1) << 8 << (24 - shift));
    const IntVec levels = GreyOf(pixels & 255, pixels >> 8 & 255, pixels >> 16 & 255);
    std::memcpy(grey + x, &levels, sizeof(levels));
  }
#endif
  for (; x < width; ++x) grey[x] = GreyOf<int32_t>(rgb[3 * x], rgb[3 * x + 1], rgb[3 * x + 2]);
  grey[-1] = grey[1];
  grey[width] = grey[width - 2];
}

inline void SumDetail(const ByteWindow& window, int32_t* scratch, int64_t* sums) {
  const Index height = window.height, width = window.width;
  const Index rows_per_sum = Max(1, kVectorsPerSum / CeilDiv(width, kLanes));
  const auto row = [&](Index y) { return scratch + y % 3 * (width + kDetailMargin) + 1; };
  GreyRow(window.corner, width, row(0));

  for (Index first = 0; first < height; first += rows_per_sum) {
    IntVec levels{}, level_squares{}, edges{}, edge_squares{};

    for (Index y = first; y < Min(height, first + rows_per_sum); ++y) {
      const Index next = y + 1 < height ? y + 1 : y - 1;
      if (next > y) GreyRow(window.corner + next * window.stride, width, row(next));
      const int32_t *above = row(y > 0 ? y - 1 : 1), *middle = row(y), *below = row(next);

      const auto add = [&](Index x, IntVec inside) LIMPID_INLINE_LAMBDA {
        const IntVec level = LoadInts(middle + x) & inside;
        IntVec edge = LoadInts(middle + x - 1) + LoadInts(middle + x + 1) + LoadInts(above + x) +
                      LoadInts(below + x) - 4 * level;
        edge = edge < 0 ? IntVec{} : edge;
        edge = (edge > 255 ? 255 + IntVec{} : edge) & inside;
        levels += level;
        level_squares += level * level;
        edges += edge;
        edge_squares += edge * edge;
      };
      Index x = 0;
      for (; x + kLanes <= width; x += kLanes) add(x, ~IntVec{});
      if (x < width) add(x, LaneNumbers() < static_cast<int32_t>(width - x));
    }

    for (int lane = 0; lane < kLanes; ++lane) {
      sums[0] += levels[lane];
      sums[1] += level_squares[lane];
      sums[2] += edges[lane];
      sums[3] += edge_squares[lane];
    }
  }
}

}  // namespace limpid::LIMPID_ISA
