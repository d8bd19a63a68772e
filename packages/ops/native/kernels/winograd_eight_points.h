// Winograd's F(4, 5) and F(2, 7), at the points 0, ±1, ±2, ±½ and ∞. At fixed points the transforms
// differ only in length: G and A evaluate a polynomial there, and Bᵀ is the same for all.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

template <int kKernelLength>
struct EightPoints {
  static constexpr int kKernel = kKernelLength, kPatch = 8, kTile = kPatch - kKernel + 1;

  static LIMPID_INLINE void Input(const Vec* d, Vec* out) {
    const Vec even[] = {d[2] + d[6] - 4.25f * d[4], d[6] + 0.25f * d[2] - 1.25f * d[4],
                        d[6] + 4 * d[2] - 5 * d[4]};
    const Vec odd[] = {d[1] + d[5] - 4.25f * d[3], 0.5f * d[1] - 2.5f * d[3] + 2 * d[5],
                       2 * d[1] - 2.5f * d[3] + 0.5f * d[5]};
    out[0] = d[0] - d[6] + 5.25f * (d[4] - d[2]);
    LIMPID_UNROLL
    for (int pair = 0; pair < kPairs; ++pair) {
      out[2 * pair + 1] = even[pair] + odd[pair];
      out[2 * pair + 2] = even[pair] - odd[pair];
    }
    out[7] = d[7] - d[1] + 5.25f * (d[3] - d[5]);
  }

  static LIMPID_INLINE void Kernel(const Vec* g, Vec* out) { Evaluate<kKernel, true>(g, out); }
  static LIMPID_INLINE void Output(const Vec* m, Vec* out) { Collect<kTile, false>(m, out); }
  static LIMPID_INLINE void OutputAdjoint(const Vec* y, Vec* out) {
    Evaluate<kTile, false>(y, out);
  }
  static LIMPID_INLINE void KernelAdjoint(const Vec* u, Vec* out) {
    Collect<kKernel, true>(u, out);
  }

 private:
  static constexpr int kPairs = 3;
  static constexpr float kPoints[kPairs] = {1, 2, 0.5f};
  // The divisors of Lagrange's interpolation, which G carries so that they are applied only once.
  static constexpr float kScales[kPairs] = {-2.f / 9, 1.f / 90, 32.f / 45};

  template <int kTerms, bool kIsScaled>
  static LIMPID_INLINE void Evaluate(const Vec* terms, Vec* out) {
    out[0] = terms[0];
    LIMPID_UNROLL
    for (int pair = 0; pair < kPairs; ++pair) {
      Vec by_parity[2] = {};
      float factor = kIsScaled ? kScales[pair] : 1;
      LIMPID_UNROLL
      for (int i = 0; i < kTerms; ++i, factor *= kPoints[pair]) {
        by_parity[i % 2] += factor * terms[i];
      }
      out[2 * pair + 1] = by_parity[0] + by_parity[1];
      out[2 * pair + 2] = by_parity[0] - by_parity[1];
    }
    out[7] = terms[kTerms - 1];
  }

  // The transpose of Evaluate.
  template <int kTerms, bool kIsScaled>
  static LIMPID_INLINE void Collect(const Vec* values, Vec* out) {
    LIMPID_UNROLL
    for (int i = 0; i < kTerms; ++i) out[i] = i == 0 ? values[0] : Vec{};
    out[kTerms - 1] = values[7];
    LIMPID_UNROLL
    for (int pair = 0; pair < kPairs; ++pair) {
      const Vec plus = values[2 * pair + 1], minus = values[2 * pair + 2];
      const Vec by_parity[2] = {plus + minus, plus - minus};
      float factor = kIsScaled ? kScales[pair] : 1;
      LIMPID_UNROLL
      for (int i = 0; i < kTerms; ++i, factor *= kPoints[pair]) out[i] += factor * by_parity[i % 2];
    }
  }
};

}  // namespace limpid::LIMPID_ISA
