// Convolution at stride 1 with fewer multiplications: a quarter of them for 3×3. A block of tiles
// goes through the input transform, a small matrix product for each point of a patch and the output
// transform while it is in the cache.
#pragma once

#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "kernels/winograd_tiles.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

// Y and X are the rules for the two axes.
template <class Y, class X>
struct WinogradConv {
  using Tiles = Tiling<Y, X>;

  static constexpr int kPatchSize = Y::kPatch * X::kPatch;
  // Tiles in a block. With 64 channels, a block and the weights about fill 1 MB of L2 cache.
  static constexpr Index kTiles = 4 * kBlockRows;
  static constexpr Index kGradientTiles = 32;
  static constexpr Index kBlocksPerTask = 16;
  // With fewer, the transforms cost more than the multiplications that they save.
  static constexpr Index kLeastChannels = 8;
  static constexpr Index kLeastTiles = 4;
  // It adds a residual to each tile while that is in the cache.
  static constexpr bool kAddsResidual = true;

  static bool Fits(const ConvShape& shape) {
    return shape.y.kernel == Y::kKernel && shape.x.kernel == X::kKernel && shape.y.stride == 1 &&
           shape.x.stride == 1;
  }

  static bool Pays(const Pass& pass) {
    // A wide dilation on a small image leaves most of each tile outside it.
    const Index tiles = Tiles::Count(pass);
    return pass.sources >= kLeastChannels && tiles >= kLeastTiles &&
           tiles * kPatchSize < pass.pixels() * pass.taps();
  }

  static Index PackedSize(const Pass& pass) { return kPatchSize * LayoutOf(pass).size(); }

  static void Pack(const Pass& pass, const float* weights, float* packed) {
    ForEachKernelVector(pass, [&](Index source, Index target, const Index* taps) {
      const float* from = weights + target * pass.target_weight_stride;
      const Panel panel(pass, target - target % kPanelWidth);
      float* to = packed + panel.Offset(0) + source * panel.width + target % kPanelWidth;

      TransformBox<KernelTransform, Y, X>(
          [&](int row, int column) {
            return LoadStrided(from + taps[row * X::kKernel + column], pass.target_weight_stride,
                               pass.targets - target);
          },
          [&](int row, int column, Vec value) {
            Store(to + (row * X::kPatch + column) * panel.size, value);
          });
    });
  }

  static void Run(const Pass& pass, Parts source, const float* packed, const Epilogue& epilogue,
                  float* target) {
    const Index tiles = Tiles::Count(pass);
    const Index block = Min(kTiles, RoundUp(CeilDiv(tiles, ThreadCount()), kBlockRows));
    // A task is several blocks, so that each can fetch the next one's input.
    const Index blocks = Max(1, Min(kBlocksPerTask, tiles / block / (4 * ThreadCount())));

    ParallelRuns(tiles, blocks * block, [&](Index first, Index last) {
      for (Index begin = first; begin < last; begin += block) {
        const Index end = Min(begin + block, last);
        Lookahead lookahead;
        Tiles::ExpectPatches(pass, source, end, Min(end + block, last), lookahead);
        if (epilogue.residual) Tiles::ExpectPixels(pass, epilogue.residual, begin, end, lookahead);
        Tiles::ExpectPixels(pass, target, begin, end, lookahead);
        RunBlock(pass, source, packed, epilogue, begin, end, lookahead, target);
      }
    });
  }

  // The gradient of the transformed weights is, at each point, the transposed patches times the
  // transformed gradient. It is summed over all tiles, and only then taken back to a kernel.
  static void WeightGradient(const Pass& pass, const float* input, const float* gradient,
                             float* weights) {
    const Panels layout = LayoutOf(pass);
    const Index sum_stride = PointStride(layout.size());
    const Index share_size = kPatchSize * sum_stride;
    const Shares shares(Tiles::Count(pass), kGradientTiles);
    float* sums = SharedScratch(shares.count * share_size);

    ParallelFor(shares.count, [&](Index share) {
      SumTiles(pass, input, gradient, shares.Begin(share), shares.Begin(share + 1),
               sums + share * share_size, sum_stride);
    });

    ForEachKernelVector(pass, [&](Index source, Index target, const Index* taps) {
      const float* from = sums + source * layout.columns + target;
      float* to = weights + target * pass.target_weight_stride;

      TransformBox<KernelAdjoint, Y, X>(
          [&](int row, int column) {
            return shares.Total(from + (row * X::kPatch + column) * sum_stride, share_size);
          },
          [&](int row, int column, Vec value) {
            StoreStrided(to + taps[row * X::kKernel + column], pass.target_weight_stride, value,
                         pass.targets - target);
          });
    });
  }

 private:
  static Panels LayoutOf(const Pass& pass) { return {pass.sources, pass.targets}; }

  // Packed weights hold one panel for all points, and then the next: the order of their use.
  struct Panel {
    Panel(const Pass& pass, Index first_target)
        : width(LayoutOf(pass).WidthAt(first_target)),
          size(pass.sources * width),
          start(kPatchSize * pass.sources * first_target) {}

    Index Offset(int point) const { return start + point * size; }

    Index width, size, start;
  };

  // Calls `visit(source channel, first target channel, offsets of the weights to target 0)`.
  template <class Visit>
  static void ForEachKernelVector(const Pass& pass, const Visit& visit) {
    ParallelRuns(pass.sources, ItemsPerTask(kPatchSize * pass.targets),
                 [&](Index source, Index end) {
                   for (; source < end; ++source) {
                     Index taps[Y::kKernel * X::kKernel];
                     for (Index tap = 0; tap < pass.taps(); ++tap)
                       taps[tap] = pass.WeightOffset(0, source, tap);
                     for (Index target = 0; target < pass.targets; target += kLanes)
                       visit(source, target, taps);
                   }
                 });
  }

  static void RunBlock(const Pass& pass, Parts source, const float* packed,
                       const Epilogue& epilogue, Index begin, Index end, Lookahead& lookahead,
                       float* target) {
    const Index count = end - begin;
    const Index patch_stride = PointStride(count * Tiles::RowStride(pass));
    const Index sum_stride = PointStride(count * LayoutOf(pass).WidthAt(0));
    float* patches = TaskScratch(kPatchSize * (patch_stride + sum_stride));
    float* sums = patches + kPatchSize * patch_stride;
    Tiles::TransformPatches(pass, source, begin, count, patches, patch_stride);

    for (Index first = 0; first < pass.targets; first += kPanelWidth) {
      const Panel panel(pass, first);
      for (int point = 0; point < kPatchSize; ++point) {
        MultiplyPanel({patches + point * patch_stride, Tiles::RowStride(pass), 1}, count,
                      packed + panel.Offset(point), pass.sources, panel.width,
                      sums + point * sum_stride, panel.width, false, &lookahead);
      }

      Cell tile = Tiles::At(pass, begin);
      for (Index row = 0; row < count; ++row, tile.Next()) {
        const auto pixels = Tiles::PixelsOf(pass, tile);
        for (Index column = 0; column < panel.width; column += kLanes) {
          const Index channel = first + column, left = pass.targets - channel;
          Tiles::LeaveDomain(sums + row * panel.width + column, sum_stride,
                             Finisher(epilogue, channel, left), pixels, target + channel, left);
          if (epilogue.residual) {
            Tiles::AddPixels(epilogue.residual + channel, pixels, target + channel, left);
          }
        }
      }
    }
  }

  static void SumTiles(const Pass& pass, const float* input, const float* gradient, Index first,
                       Index last, float* sums, Index sum_stride) {
    const Part source{input, pass.sources};
    const Index patch_stride = PointStride(kGradientTiles * Tiles::RowStride(pass));
    const Index gradient_stride = PointStride(kGradientTiles * LayoutOf(pass).columns);
    float* patches = TaskScratch(kPatchSize * (patch_stride + gradient_stride));
    float* gradients = patches + kPatchSize * patch_stride;

    for (Index begin = first; begin < last; begin += kGradientTiles) {
      const Panels block(Min(kGradientTiles, last - begin), pass.targets);
      Tiles::TransformPatches(pass, {&source, 1}, begin, block.depth, patches, patch_stride);

      Cell tile = Tiles::At(pass, begin);
      for (Index row = 0; row < block.depth; ++row, tile.Next()) {
        const auto pixels = Tiles::PixelsOf(pass, tile);
        for (Index channel = 0; channel < pass.targets; channel += kLanes) {
          Tiles::template EnterDomain<OutputAdjoint>(
              pixels, gradient + channel, pass.targets - channel,
              gradients + block.Offset(row, channel), gradient_stride);
        }
      }

      const Index next = begin + block.depth, next_end = Min(next + kGradientTiles, last);
      Lookahead lookahead;
      Tiles::ExpectPatches(pass, {&source, 1}, next, next_end, lookahead);
      Tiles::ExpectPixels(pass, gradient, next, next_end, lookahead);
      for (int point = 0; point < kPatchSize; ++point) {
        Multiply({patches + point * patch_stride, 1, Tiles::RowStride(pass)}, pass.sources,
                 gradients + point * gradient_stride, block, sums + point * sum_stride,
                 begin > first, &lookahead);
      }
    }
  }
};

}  // namespace limpid::LIMPID_ISA
