// The matrix product under every convolution, on one thread. A block of the result stays in
// registers while the left matrix is broadcast, value by value, against rows of the right one.
#pragma once

#include "kernels/lookahead.h"

namespace limpid::LIMPID_ISA {

constexpr int kBlockRows = 6;
constexpr int kBlockVecs = kRegisters / 8;
constexpr int kPanelWidth = kBlockVecs * kLanes;

// So much of a panel stays in the nearest caches while the rows pass over it.
constexpr Index kDepthStep = 256;

// A left-hand matrix, which is read in place with any strides.
struct Strided {
  const float* data;
  Index row_stride;
  Index depth_stride;
};

// The layout of a right-hand matrix: padded with zeros to whole vectors, and cut into panels of
// columns that are each row-major.
struct Panels {
  Panels(Index depth, Index columns) : depth(depth), columns(RoundUp(columns, kLanes)) {}

  Index size() const { return depth * columns; }
  Index WidthAt(Index first_column) const { return Min(kPanelWidth, columns - first_column); }

  Index Offset(Index row, Index column) const {
    const Index first = column - column % kPanelWidth;
    return first * depth + row * WidthAt(first) + column - first;
  }

  Index depth;
  Index columns;
};

template <int kRows, int kVecs>
void MultiplyBlock(const Strided& a, const float* b, Index depth, float* c, Index c_stride,
                   bool accumulate, const float* ahead) {
  Vec sums[kRows][kVecs];
  LIMPID_UNROLL
  for (int row = 0; row < kRows; ++row) {
    LIMPID_UNROLL
    for (int vec = 0; vec < kVecs; ++vec) {
      sums[row][vec] = accumulate ? Load(c + row * c_stride + vec * kLanes) : Vec{};
    }
  }

  const float* column = a.data;
  _Pragma("GCC unroll 2") for (Index k = 0; k < depth;
                               ++k, column += a.depth_stride, b += kVecs * kLanes) {
    __builtin_prefetch(ahead + k * Lookahead::kFloatsPerStep, 0, 2);
    LIMPID_UNROLL
    for (int row = 0; row < kRows; ++row) {
      const Vec left = Splat(column[row * a.row_stride]);
      LIMPID_UNROLL
      for (int vec = 0; vec < kVecs; ++vec) sums[row][vec] += left * Load(b + vec * kLanes);
    }
  }

  LIMPID_UNROLL
  for (int row = 0; row < kRows; ++row) {
    LIMPID_UNROLL
    for (int vec = 0; vec < kVecs; ++vec) Store(c + row * c_stride + vec * kLanes, sums[row][vec]);
  }
}

using BlockKernel = decltype(&MultiplyBlock<1, 1>);

template <int kRows = kBlockRows, int kVecs = kBlockVecs>
LIMPID_INLINE BlockKernel BlockKernelFor(Index rows, Index vecs) {
  if constexpr (kRows > 1) {
    if (rows < kRows) return BlockKernelFor<kRows - 1, kVecs>(rows, vecs);
  }
  if constexpr (kVecs > 1) {
    if (vecs < kVecs) return BlockKernelFor<kRows, kVecs - 1>(rows, vecs);
  }
  return MultiplyBlock<kRows, kVecs>;
}

// c = a · panel, or with `accumulate` c += a · panel. `width` is a whole number of vectors.
inline void MultiplyPanel(const Strided& a, Index rows, const float* panel, Index depth,
                          Index width, float* c, Index c_stride, bool accumulate = false,
                          Lookahead* lookahead = nullptr) {
  for (Index k = 0; k == 0 || k < depth; k += kDepthStep) {
    for (Index row = 0; row < rows; row += kBlockRows) {
      const Strided block{a.data + row * a.row_stride + k * a.depth_stride, a.row_stride,
                          a.depth_stride};
      const Index steps = Min(kDepthStep, depth - k);
      const float* b = panel + k * width;
      const BlockKernel multiply = BlockKernelFor(rows - row, width / kLanes);
      multiply(block, b, steps, c + row * c_stride, c_stride, accumulate || k > 0,
               lookahead ? lookahead->Take(steps, b) : b);
    }
  }
}

// The same for all the panels of `b`, into rows of `layout.columns`.
inline void Multiply(const Strided& a, Index rows, const float* b, const Panels& layout, float* c,
                     bool accumulate, Lookahead* lookahead = nullptr) {
  for (Index first = 0; first < layout.columns; first += kPanelWidth) {
    MultiplyPanel(a, rows, b + layout.Offset(0, first), layout.depth, layout.WidthAt(first),
                  c + first, layout.columns, accumulate, lookahead);
  }
}

// Writes one row of a right-hand matrix from `count` values that lie `stride` apart.
LIMPID_INLINE void PackRow(const float* values, Index stride, Index count, const Panels& layout,
                           Index row, float* packed) {
  for (Index column = 0; column < count; column += kLanes) {
    Store(packed + layout.Offset(row, column),
          LoadStrided(values + column * stride, stride, count - column));
  }
}

}  // namespace limpid::LIMPID_ISA
