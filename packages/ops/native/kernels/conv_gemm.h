// Any convolution, as a matrix product. The source values under each pixel's taps are gathered into
// a row, for a block of pixels at a time, so the gathered matrix never leaves the cache.
#pragma once

#include "kernels/conv_pass.h"
#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

struct GemmConv {
  static constexpr Index kPixels = 16 * kBlockRows;
  // Results are stored several panels at a time, since short runs wait for memory line by line.
  static constexpr Index kColumns = 192;
  static_assert(kColumns % kPanelWidth == 0);

  static Index PackedSize(const Pass& pass) { return pass.groups * LayoutOf(pass).size(); }

  static void Pack(const Pass& pass, const float* weights, float* packed) {
    const Panels layout = LayoutOf(pass);
    ParallelRuns(pass.groups * layout.depth, ItemsPerTask(pass.targets), [&](Index i, Index end) {
      for (; i < end; ++i) {
        const Index group = i / layout.depth, row = i % layout.depth;
        PackRow(weights + pass.WeightOffset(group, row % pass.sources, row / pass.sources),
                pass.target_weight_stride, pass.targets, layout, row,
                packed + group * layout.size());
      }
    });
  }

  static void Run(const Pass& pass, Parts source, const float* packed, const Epilogue& epilogue,
                  float* target) {
    const Panels layout = LayoutOf(pass);
    const Index fair_share = RoundUp(CeilDiv(pass.pixels(), ThreadCount()), kBlockRows);
    const Index stride = Min(kColumns, layout.columns);

    ParallelRuns(pass.pixels(), Min(kPixels, fair_share), [&](Index begin, Index end) {
      float* sums = TaskScratch(kPixels * stride + GatheredSize(pass));
      float* gathered = sums + kPixels * stride;

      for (Index group = 0; group < pass.groups; ++group) {
        Gather(pass, source, group, begin, end, gathered);
        for (Index first = 0; first < pass.targets; first += kColumns) {
          const Index count = Min(kColumns, pass.targets - first);
          for (Index column = first; column < first + count; column += kPanelWidth) {
            const float* panel = packed + group * layout.size() + layout.Offset(0, column);
            MultiplyPanel({gathered, layout.depth, 1}, end - begin, panel, layout.depth,
                          layout.WidthAt(column), sums + column - first, stride);
          }
          Scatter(pass, sums, stride, begin, end, group * pass.targets + first, count, epilogue,
                  target);
        }
      }
    });
  }

  // The transpose of the gathered matrix, times the output's gradient.
  static void WeightGradient(const Pass& pass, const float* input, const float* gradient,
                             float* weights) {
    const Panels layout = LayoutOf(pass);
    const Part source{input, pass.groups * pass.sources};
    const Shares shares(pass.pixels(), kPixels);
    float* sums = SharedScratch(shares.count * layout.size());

    for (Index group = 0; group < pass.groups; ++group) {
      ParallelFor(shares.count, [&](Index share) {
        float* packed = TaskScratch(kPixels * layout.columns + GatheredSize(pass));
        float* gathered = packed + kPixels * layout.columns;

        const Index first = shares.Begin(share), last = shares.Begin(share + 1);
        for (Index begin = first; begin < last; begin += kPixels) {
          const Panels block(Min(kPixels, last - begin), pass.targets);
          Gather(pass, {&source, 1}, group, begin, begin + block.depth, gathered);
          for (Index row = 0; row < block.depth; ++row) {
            const float* values = gradient + ((begin + row) * pass.groups + group) * pass.targets;
            PackRow(values, 1, pass.targets, block, row, packed);
          }
          Multiply({gathered, 1, layout.depth}, layout.depth, packed, block,
                   sums + share * layout.size(), begin > first);
        }
      });
      Unpack(pass, group, shares, sums, weights);
    }
  }

 private:
  static Panels LayoutOf(const Pass& pass) { return {pass.taps() * pass.sources, pass.targets}; }

  // Gather stores whole vectors, each running into space that the next overwrites.
  static Index GatheredSize(const Pass& pass) { return kPixels * LayoutOf(pass).depth + kLanes; }

  static void Gather(const Pass& pass, Parts source, Index group, Index begin, Index end,
                     float* to) {
    const bool has_rows = source.count == 1 && pass.groups == 1 && pass.x.tap_spacing == 1;
    Cell pixel = pass.PixelAt(begin);
    for (Index index = begin; index < end; ++index, pixel.Next()) {
      if (has_rows && GatherRows(pass, source.items[0], pixel, to)) {
        to += pass.taps() * pass.sources;
        continue;
      }

      pass.ForEachTap(pixel, [&](Index, Index source_pixel) {
        for (int i = 0; i < source.count; ++i) {
          // A source in several parts has one group.
          const Part& part = source.items[i];
          const Index count = source.count > 1 ? part.channels : pass.sources;
          const Index offset = source_pixel * part.channels + group * count;
          for (Index done = 0; done < count; done += kLanes) {
            Store(to + done,
                  source_pixel < 0 ? Vec{} : Load(part.data + offset + done, count - done));
          }
          to += count;
        }
      });
    }
  }

  // Away from the edges each row of taps is one run of memory, which fills vectors even where there
  // are only three channels. Returns whether the pixel is such a one.
  static LIMPID_INLINE bool GatherRows(const Pass& pass, const Part& source, const Cell& pixel,
                                       float* to) {
    if (!pass.y.HasAllSources(pixel.row) || !pass.x.HasAllSources(pixel.column)) return false;

    const Index length = pass.x.taps * source.channels;
    for (Index tap = 0; tap < pass.y.taps; ++tap, to += length) {
      const Index first = pass.SourcePixel(pixel.image, pass.y.Source(pixel.row, tap),
                                           pass.x.Source(pixel.column, 0));
      ForEachVector(length, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
        Store(to + i, Load(source.data + first * source.channels + i, count));
      });
    }
    return true;
  }

  static void Scatter(const Pass& pass, const float* sums, Index stride, Index begin, Index end,
                      Index channel, Index count, const Epilogue& epilogue, float* target) {
    Cell pixel = pass.PixelAt(begin);
    for (Index index = begin; index < end; ++index, pixel.Next(), sums += stride) {
      const Index target_pixel = pass.TargetPixel(pixel.image, pixel.row, pixel.column);
      float* to = target + target_pixel * pass.groups * pass.targets + channel;
      for (Index done = 0; done < count; done += kLanes) {
        const Finisher finish(epilogue, channel + done, count - done);
        Store(to + done, finish(Load(sums + done)), count - done);
      }
    }
  }

  static void Unpack(const Pass& pass, Index group, const Shares& shares, const float* sums,
                     float* weights) {
    const Panels layout = LayoutOf(pass);
    ParallelRuns(layout.depth, ItemsPerTask(pass.targets), [&](Index row, Index end) {
      for (; row < end; ++row) {
        float* to = weights + pass.WeightOffset(group, row % pass.sources, row / pass.sources);
        for (Index column = 0; column < pass.targets; column += kLanes) {
          StoreStrided(to + column * pass.target_weight_stride, pass.target_weight_stride,
                       shares.Total(sums + row * layout.columns + column, layout.size()),
                       pass.targets - column);
        }
      }
    });
  }
};

}  // namespace limpid::LIMPID_ISA
