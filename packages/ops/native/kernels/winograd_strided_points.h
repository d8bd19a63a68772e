// Winograd's rule for a kernel of 3 at a stride of 2. The outer taps meet only the even pixels of a
// patch, which makes them an F(4, 2) at the points 0, ±1, 2 and ∞. The middle tap meets the odd
// pixels, which pass through as four more points. So 9 products replace 12.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

struct StridedPoints {
  static constexpr int kKernel = 3, kTile = 4, kPatch = 9, kStride = 2;
  // The last four points share one weight.
  static constexpr int kWeights = 6;
  // With fewer, the transforms cost more than the multiplications that they save.
  static constexpr Index kLeastChannels = 32;

  static LIMPID_INLINE void Input(const Vec* d, Vec* out) {
    const Vec odd = d[6] - d[2];
    out[0] = odd + 2 * (d[0] - d[4]);
    out[1] = d[6] - d[4] - 2 * d[2];
    out[2] = d[6] - 3 * d[4] + 2 * d[2];
    out[3] = odd;
    out[4] = d[8] - d[4] - 2 * odd;
    LIMPID_UNROLL
    for (int i = 0; i < kTile; ++i) out[5 + i] = d[2 * i + 1];
  }

  static LIMPID_INLINE void InputAdjoint(const Vec* m, Vec* out) {
    const Vec odd = m[0] + m[3] - 2 * m[4];
    out[0] = 2 * m[0];
    out[2] = 2 * (m[2] - m[1]) - odd;
    out[4] = -2 * m[0] - m[1] - 3 * m[2] - m[4];
    out[6] = m[1] + m[2] + odd;
    out[8] = m[4];
    LIMPID_UNROLL
    for (int i = 0; i < kTile; ++i) out[2 * i + 1] = m[5 + i];
  }

  static LIMPID_INLINE void Kernel(const Vec* g, Vec* out) {
    out[0] = g[0] * (1.f / 2);
    out[1] = (g[0] + g[2]) * (-1.f / 2);
    out[2] = (g[0] - g[2]) * (-1.f / 6);
    out[3] = (g[0] + 2 * g[2]) * (1.f / 6);
    out[4] = g[2];
    out[5] = g[1];
  }

  static LIMPID_INLINE void KernelAdjoint(const Vec* u, Vec* out) {
    out[0] = (u[0] - u[1]) * (1.f / 2) + (u[3] - u[2]) * (1.f / 6);
    out[1] = u[5];
    out[2] = u[4] - u[1] * (1.f / 2) + (u[2] + 2 * u[3]) * (1.f / 6);
  }

  static LIMPID_INLINE void Output(const Vec* m, Vec* out) {
    const Vec even = m[1] + m[2], odd = m[1] - m[2];
    out[0] = m[5] + even + m[3] + m[0];
    out[1] = m[6] + odd + 2 * m[3];
    out[2] = m[7] + even + 4 * m[3];
    out[3] = m[8] + odd + 8 * m[3] + m[4];
  }

  static LIMPID_INLINE void OutputAdjoint(const Vec* y, Vec* out) {
    const Vec even = y[0] + y[2], odd = y[1] + y[3];
    out[0] = y[0];
    out[1] = even + odd;
    out[2] = even - odd;
    out[3] = y[0] + 2 * y[1] + 4 * y[2] + 8 * y[3];
    out[4] = y[3];
    LIMPID_UNROLL
    for (int i = 0; i < kTile; ++i) out[5 + i] = y[i];
  }
};

// B, which takes a gradient back through InputTransform.
template <class Rule>
struct InputAdjoint {
  static constexpr int kFrom = Rule::kPatch, kTo = Rule::kPatch;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::InputAdjoint(line, out); }
};

// G, with each shared weight once.
template <class Rule>
struct SharedKernelTransform {
  static constexpr int kFrom = Rule::kKernel, kTo = Rule::kWeights;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::Kernel(line, out); }
};

template <class Rule>
struct SharedKernelAdjoint {
  static constexpr int kFrom = Rule::kWeights, kTo = Rule::kKernel;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::KernelAdjoint(line, out); }
};

}  // namespace limpid::LIMPID_ISA
