// The transforms of Winograd's minimal filtering (Lavin and Gray, 2016):
//
//   output = Aᵀ [(G kernel Gᵀ) ⊙ (Bᵀ input B)] A
//
// Each axis has a rule of its own, which turns a patch of `kPatch` pixels into a tile of `kTile`.
// A rule gives each transform for one line of values, with a channel in each lane.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

// The rule for an axis along which the kernel is one pixel long.
struct OnePoint {
  static constexpr int kKernel = 1, kTile = 1, kPatch = 1;
};

// Bᵀ
template <class Rule>
struct InputTransform {
  static constexpr int kFrom = Rule::kPatch, kTo = Rule::kPatch;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::Input(line, out); }
};

// G
template <class Rule>
struct KernelTransform {
  static constexpr int kFrom = Rule::kKernel, kTo = Rule::kPatch;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::Kernel(line, out); }
};

// Aᵀ
template <class Rule>
struct OutputTransform {
  static constexpr int kFrom = Rule::kPatch, kTo = Rule::kTile;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::Output(line, out); }
};

// A, which takes a gradient back through OutputTransform.
template <class Rule>
struct OutputAdjoint {
  static constexpr int kFrom = Rule::kTile, kTo = Rule::kPatch;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::OutputAdjoint(line, out); }
};

// Gᵀ, which takes a gradient back through KernelTransform.
template <class Rule>
struct KernelAdjoint {
  static constexpr int kFrom = Rule::kPatch, kTo = Rule::kKernel;
  static LIMPID_INLINE void Apply(const Vec* line, Vec* out) { Rule::KernelAdjoint(line, out); }
};

template <class Transform>
LIMPID_INLINE void TransformLine(const Vec* line, Vec* out) {
  if constexpr (Transform::kFrom == 1) {
    out[0] = line[0];
  } else {
    Transform::Apply(line, out);
  }
}

// Transforms the box that `read(row, column)` gives into `write(row, column, value)`: first its
// columns by the rule Y, and then its rows by X.
template <template <class> class Transform, class Y, class X, class Read, class Write>
LIMPID_INLINE void TransformBox(const Read& read, const Write& write) {
  using Down = Transform<Y>;
  using Across = Transform<X>;
  Vec halfway[Across::kFrom][Down::kTo];

  LIMPID_UNROLL
  for (int column = 0; column < Across::kFrom; ++column) {
    Vec line[Down::kFrom];
    LIMPID_UNROLL
    for (int row = 0; row < Down::kFrom; ++row) line[row] = read(row, column);
    TransformLine<Down>(line, halfway[column]);
  }

  LIMPID_UNROLL
  for (int row = 0; row < Down::kTo; ++row) {
    Vec line[Across::kFrom], result[Across::kTo];
    LIMPID_UNROLL
    for (int column = 0; column < Across::kFrom; ++column) line[column] = halfway[column][row];
    TransformLine<Across>(line, result);
    LIMPID_UNROLL
    for (int column = 0; column < Across::kTo; ++column) write(row, column, result[column]);
  }
}

}  // namespace limpid::LIMPID_ISA
