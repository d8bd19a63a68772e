// Winograd's F(4, 3), at the points 0, ±1, ±2 and ∞.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

struct SixPoints {
  static constexpr int kKernel = 3, kTile = 4, kPatch = 6;

  static LIMPID_INLINE void Input(const Vec* d, Vec* out) {
    const Vec even_1 = d[4] - 4 * d[2], odd_1 = d[3] - 4 * d[1];
    const Vec even_2 = d[4] - d[2], odd_2 = d[3] - d[1];
    out[0] = 4 * d[0] + (d[4] - 5 * d[2]);
    out[1] = even_1 + odd_1;
    out[2] = even_1 - odd_1;
    out[3] = even_2 + 2 * odd_2;
    out[4] = even_2 - 2 * odd_2;
    out[5] = 4 * d[1] + (d[5] - 5 * d[3]);
  }

  static LIMPID_INLINE void Kernel(const Vec* g, Vec* out) {
    out[0] = g[0] * (1.f / 4);
    out[1] = (g[0] + g[2] + g[1]) * (-1.f / 6);
    out[2] = (g[0] + g[2] - g[1]) * (-1.f / 6);
    out[3] = (g[0] + 4 * g[2] + 2 * g[1]) * (1.f / 24);
    out[4] = (g[0] + 4 * g[2] - 2 * g[1]) * (1.f / 24);
    out[5] = g[2];
  }

  static LIMPID_INLINE void Output(const Vec* m, Vec* out) {
    const Vec even_1 = m[1] + m[2], odd_1 = m[1] - m[2];
    const Vec even_2 = m[3] + m[4], odd_2 = m[3] - m[4];
    out[0] = m[0] + even_1 + even_2;
    out[1] = odd_1 + 2 * odd_2;
    out[2] = even_1 + 4 * even_2;
    out[3] = odd_1 + 8 * odd_2 + m[5];
  }

  static LIMPID_INLINE void OutputAdjoint(const Vec* y, Vec* out) {
    const Vec even_1 = y[0] + y[2], odd_1 = y[1] + y[3];
    const Vec even_2 = y[0] + 4 * y[2], odd_2 = y[1] + 4 * y[3];
    out[0] = y[0];
    out[1] = even_1 + odd_1;
    out[2] = even_1 - odd_1;
    out[3] = even_2 + 2 * odd_2;
    out[4] = even_2 - 2 * odd_2;
    out[5] = y[3];
  }

  static LIMPID_INLINE void KernelAdjoint(const Vec* u, Vec* out) {
    const Vec even_1 = u[1] + u[2], even_2 = u[3] + u[4];
    out[0] = u[0] * (1.f / 4) - even_1 * (1.f / 6) + even_2 * (1.f / 24);
    out[1] = (u[2] - u[1]) * (1.f / 6) + (u[3] - u[4]) * (1.f / 12);
    out[2] = (even_2 - even_1) * (1.f / 6) + u[5];
  }
};

}  // namespace limpid::LIMPID_ISA
