// Chooses the algorithm for a convolution, from its shape alone.
#pragma once

#include "kernels/conv_depthwise.h"
#include "kernels/conv_gemm.h"
#include "kernels/conv_winograd.h"

namespace limpid::LIMPID_ISA {

// With fewer, the transforms cost more than the multiplications that they save.
constexpr Index kLeastWinogradChannels = 8;
constexpr Index kLeastWinogradTiles = 4;

inline bool IsPlain3(const ConvAxis& axis) {
  return axis.kernel == kKernelSide && axis.stride == 1 && axis.dilation == 1;
}

inline ConvAlgorithm ChooseAlgorithm(const ConvShape& shape, Direction direction) {
  const Pass pass(shape, direction);
  if (pass.groups > 1) {
    const bool is_depthwise = pass.sources == 1 && pass.targets == 1;
    return is_depthwise ? ConvAlgorithm::kDepthwise : ConvAlgorithm::kGemm;
  }

  const bool pays =
      pass.sources >= kLeastWinogradChannels && TileCount(pass) >= kLeastWinogradTiles;
  const bool fits = IsPlain3(shape.y) && IsPlain3(shape.x);
  return fits && pays ? ConvAlgorithm::kWinograd : ConvAlgorithm::kGemm;
}

// Calls `visit(algorithm, pass, offset of its packed weights)` for each pass, and returns the size
// of all the packed weights.
template <class Visit>
Index VisitPasses(const ConvShape& shape, Direction direction, const Visit& visit) {
  Index offset = 0;
  const auto with = [&](auto algorithm) {
    ForEachPass(shape, direction, [&](const Pass& pass) {
      visit(algorithm, pass, offset);
      offset += algorithm.PackedSize(pass);
    });
    return offset;
  };

  switch (ChooseAlgorithm(shape, direction)) {
    case ConvAlgorithm::kWinograd:
      return with(WinogradConv{});
    case ConvAlgorithm::kDepthwise:
      return with(DepthwiseConv{});
    default:
      return with(GemmConv{});
  }
}

inline Index PackedSize(const ConvShape& shape, Direction direction) {
  return VisitPasses(shape, direction, [](auto, const Pass&, Index) {});
}

inline void PackWeights(const ConvShape& shape, Direction direction, const float* weights,
                        float* packed) {
  VisitPasses(shape, direction, [&](auto algorithm, const Pass& pass, Index offset) {
    algorithm.Pack(pass, weights, packed + offset);
  });
}

inline void Convolve(const ConvShape& shape, Direction direction, Parts source, const float* packed,
                     const Epilogue& epilogue, float* target) {
  VisitPasses(shape, direction, [&](auto algorithm, const Pass& pass, Index offset) {
    if (pass.pixels() > 0) algorithm.Run(pass, source, packed + offset, epilogue, target);
  });
}

inline void WeightGradient(const ConvShape& shape, const float* input, const float* gradient,
                           float* weights) {
  VisitPasses(shape, Direction::kForward, [&](auto algorithm, const Pass& pass, Index) {
    algorithm.WeightGradient(pass, input, gradient, weights);
  });
}

}  // namespace limpid::LIMPID_ISA
