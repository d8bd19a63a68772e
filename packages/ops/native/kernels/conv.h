// Chooses the algorithm for a convolution, from its shape alone.
#pragma once

#include "kernels/conv_depthwise.h"
#include "kernels/conv_gemm.h"
#include "kernels/conv_narrow.h"
#include "kernels/conv_shared_winograd.h"
#include "kernels/conv_winograd.h"
#include "kernels/winograd_eight_points.h"
#include "kernels/winograd_six_points.h"

namespace limpid::LIMPID_ISA {

// Calls `use(algorithm)` if there is a Winograd algorithm for this kernel and stride.
template <class Use>
void WithWinograd(const ConvShape& shape, const Use& use) {
  const auto offer = [&](auto algorithm) {
    if (algorithm.Fits(shape)) use(algorithm);
  };
  offer(WinogradConv<SixPoints, SixPoints>{});
  offer(WinogradConv<OnePoint, EightPoints<5>>{});
  offer(WinogradConv<EightPoints<5>, OnePoint>{});
  offer(WinogradConv<EightPoints<7>, EightPoints<7>>{});
}

// Chooses among the algorithms that also have a weight gradient.
inline ConvAlgorithm ChooseGeneralAlgorithm(const ConvShape& shape, const Pass& pass) {
  if (pass.groups > 1) {
    const bool is_depthwise = pass.sources == 1 && pass.targets == 1;
    return is_depthwise ? ConvAlgorithm::kDepthwise : ConvAlgorithm::kGemm;
  }

  bool pays = false;
  WithWinograd(shape, [&](auto algorithm) { pays = algorithm.Pays(pass); });
  return pays ? ConvAlgorithm::kWinograd : ConvAlgorithm::kGemm;
}

inline ConvAlgorithm ChooseAlgorithm(const ConvShape& shape, Direction direction) {
  if (StridedWinogradConv::Pays(shape)) return ConvAlgorithm::kWinograd;

  const Pass pass(shape, direction);
  return NarrowConv::Pays(shape, pass) ? ConvAlgorithm::kNarrow
                                       : ChooseGeneralAlgorithm(shape, pass);
}

template <class Use>
void WithGeneralAlgorithm(const ConvShape& shape, Direction direction, const Use& use) {
  switch (ChooseGeneralAlgorithm(shape, Pass(shape, direction))) {
    case ConvAlgorithm::kWinograd:
      return WithWinograd(shape, use);
    case ConvAlgorithm::kDepthwise:
      return use(DepthwiseConv{});
    default:
      return use(GemmConv{});
  }
}

// Calls `visit(algorithm, pass, offset of its packed weights)` for each pass, and returns the size
// of all the packed weights.
template <class Visit>
Index VisitPasses(const ConvShape& shape, Direction direction, const Visit& visit) {
  // This one takes all of backward's passes at once.
  if (StridedWinogradConv::Pays(shape)) {
    const Pass pass(shape, direction);
    visit(StridedWinogradConv(shape, direction), pass, 0);
    return StridedWinogradConv::PackedSize(pass);
  }

  Index offset = 0;
  const auto with = [&](auto algorithm) {
    ForEachPass(shape, direction, [&](const Pass& pass) {
      visit(algorithm, pass, offset);
      offset += algorithm.PackedSize(pass);
    });
  };

  const ConvAlgorithm chosen = ChooseAlgorithm(shape, direction);
  if (chosen == ConvAlgorithm::kNarrow) {
    with(NarrowConv{});
  } else if (chosen == ConvAlgorithm::kWinograd && WideWinogradConv::Fits(shape)) {
    with(WideWinogradConv(shape, direction));
  } else {
    WithGeneralAlgorithm(shape, direction, with);
  }
  return offset;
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

template <class Algorithm>
concept AddsResidual = Algorithm::kAddsResidual;

inline void AddImage(const float* from, Index size, float* to) {
  ParallelRuns(size, kTaskFloats, [&](Index begin, Index end) {
    for (Index i = begin; i < end; i += kLanes) {
      Store(to + i, Load(to + i, end - i) + Load(from + i, end - i), end - i);
    }
  });
}

// A residual goes only with the forward direction, which is one pass.
inline void Convolve(const ConvShape& shape, Direction direction, Parts source, const float* packed,
                     const Epilogue& epilogue, float* target) {
  VisitPasses(shape, direction,
              [&]<class Algorithm>(Algorithm algorithm, const Pass& pass, Index offset) {
                if (pass.pixels() == 0) return;
                algorithm.Run(pass, source, packed + offset, epilogue, target);
                if (epilogue.residual && !AddsResidual<Algorithm>) {
                  AddImage(epilogue.residual, pass.pixels() * pass.groups * pass.targets, target);
                }
              });
}

inline void WeightGradient(const ConvShape& shape, const float* input, const float* gradient,
                           float* weights) {
  const auto use = [&](auto algorithm) {
    algorithm.WeightGradient(Pass(shape, Direction::kForward), input, gradient, weights);
  };
  if (StridedWinogradConv::Pays(shape)) return use(StridedWinogradConv(shape, Direction::kForward));
  WithGeneralAlgorithm(shape, Direction::kForward, use);
}

}  // namespace limpid::LIMPID_ISA
