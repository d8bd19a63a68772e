// The transforms of Winograd's F(4×4, 3×3), at the points 0, ±1, ±2 and ∞ (Lavin and Gray, 2016):
//
//   output = Aᵀ [(G kernel Gᵀ) ⊙ (Bᵀ input B)] A
//
// Each is written for one line of values, with a channel in each lane, and is applied to the rows
// and then to the columns of a square.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

constexpr int kKernelSide = 3;
constexpr int kTileSide = 4;
constexpr int kPatchSide = kTileSide + kKernelSide - 1;
constexpr int kPatchSize = kPatchSide * kPatchSide;

// Bᵀ
struct InputTransform {
  static constexpr int kFrom = kPatchSide, kTo = kPatchSide;
  static LIMPID_INLINE void Apply(const Vec* d, Vec* out) {
    const Vec even_1 = d[4] - 4 * d[2], odd_1 = d[3] - 4 * d[1];
    const Vec even_2 = d[4] - d[2], odd_2 = d[3] - d[1];
    out[0] = 4 * d[0] + (d[4] - 5 * d[2]);
    out[1] = even_1 + odd_1;
    out[2] = even_1 - odd_1;
    out[3] = even_2 + 2 * odd_2;
    out[4] = even_2 - 2 * odd_2;
    out[5] = 4 * d[1] + (d[5] - 5 * d[3]);
  }
};

// G
struct KernelTransform {
  static constexpr int kFrom = kKernelSide, kTo = kPatchSide;
  static LIMPID_INLINE void Apply(const Vec* g, Vec* out) {
    out[0] = g[0] * (1.f / 4);
    out[1] = (g[0] + g[2] + g[1]) * (-1.f / 6);
    out[2] = (g[0] + g[2] - g[1]) * (-1.f / 6);
    out[3] = (g[0] + 4 * g[2] + 2 * g[1]) * (1.f / 24);
    out[4] = (g[0] + 4 * g[2] - 2 * g[1]) * (1.f / 24);
    out[5] = g[2];
  }
};

// Aᵀ
struct OutputTransform {
  static constexpr int kFrom = kPatchSide, kTo = kTileSide;
  static LIMPID_INLINE void Apply(const Vec* m, Vec* out) {
    const Vec even_1 = m[1] + m[2], odd_1 = m[1] - m[2];
    const Vec even_2 = m[3] + m[4], odd_2 = m[3] - m[4];
    out[0] = m[0] + even_1 + even_2;
    out[1] = odd_1 + 2 * odd_2;
    out[2] = even_1 + 4 * even_2;
    out[3] = odd_1 + 8 * odd_2 + m[5];
  }
};

// A, which takes a gradient back through OutputTransform.
struct OutputAdjoint {
  static constexpr int kFrom = kTileSide, kTo = kPatchSide;
  static LIMPID_INLINE void Apply(const Vec* y, Vec* out) {
    const Vec even_1 = y[0] + y[2], odd_1 = y[1] + y[3];
    const Vec even_2 = y[0] + 4 * y[2], odd_2 = y[1] + 4 * y[3];
    out[0] = y[0];
    out[1] = even_1 + odd_1;
    out[2] = even_1 - odd_1;
    out[3] = even_2 + 2 * odd_2;
    out[4] = even_2 - 2 * odd_2;
    out[5] = y[3];
  }
};

// Gᵀ, which takes a gradient back through KernelTransform.
struct KernelAdjoint {
  static constexpr int kFrom = kPatchSide, kTo = kKernelSide;
  static LIMPID_INLINE void Apply(const Vec* u, Vec* out) {
    const Vec even_1 = u[1] + u[2], even_2 = u[3] + u[4];
    out[0] = u[0] * (1.f / 4) - even_1 * (1.f / 6) + even_2 * (1.f / 24);
    out[1] = (u[2] - u[1]) * (1.f / 6) + (u[3] - u[4]) * (1.f / 12);
    out[2] = (even_2 - even_1) * (1.f / 6) + u[5];
  }
};

// Transforms the square that `read(row, column)` gives into `write(row, column, value)`.
template <class Transform, class Read, class Write>
LIMPID_INLINE void TransformSquare(const Read& read, const Write& write) {
  constexpr int kFrom = Transform::kFrom, kTo = Transform::kTo;
  Vec line[kFrom], halfway[kFrom][kTo], result[kTo];

  LIMPID_UNROLL
  for (int column = 0; column < kFrom; ++column) {
    LIMPID_UNROLL
    for (int row = 0; row < kFrom; ++row) line[row] = read(row, column);
    Transform::Apply(line, halfway[column]);
  }

  LIMPID_UNROLL
  for (int row = 0; row < kTo; ++row) {
    LIMPID_UNROLL
    for (int column = 0; column < kFrom; ++column) line[column] = halfway[column][row];
    Transform::Apply(line, result);
    LIMPID_UNROLL
    for (int column = 0; column < kTo; ++column) write(row, column, result[column]);
  }
}

}  // namespace limpid::LIMPID_ISA
