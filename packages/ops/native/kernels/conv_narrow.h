// A convolution from many channels to a few, such as a flow's two, which would leave most lanes of
// a vector empty. Here the taps fill them: each source pixel is multiplied once by the weights of
// every tap, and each target pixel then adds up the products that are meant for it.
#pragma once

#include "kernels/conv_pass.h"
#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

struct NarrowConv {
  static constexpr Index kMostTargets = 3;
  // These keep the products far smaller than the source.
  static constexpr Index kMostColumns = 32;
  static constexpr Index kLeastSources = 96;
  static constexpr Index kPixels = 8 * kBlockRows;

  static bool Pays(const ConvShape& shape, const Pass& pass) {
    const Index taps = shape.y.kernel * shape.x.kernel;
    // With a stride, most products would be meant for no pixel.
    return pass.groups == 1 && pass.y.source_step == 1 && pass.x.source_step == 1 && taps > 1 &&
           pass.targets <= kMostTargets && taps * pass.targets <= kMostColumns &&
           pass.sources >= kLeastSources;
  }

  static Index PackedSize(const Pass& pass) { return LayoutOf(pass).size(); }

  static void Pack(const Pass& pass, const float* weights, float* packed) {
    const Index columns = pass.taps() * pass.targets;
    for (Index source = 0; source < pass.sources; ++source) {
      float row[kMostColumns];
      for (Index column = 0; column < columns; ++column) {
        row[column] = weights[pass.WeightOffset(0, source, column / pass.targets) +
                              column % pass.targets * pass.target_weight_stride];
      }
      PackRow(row, 1, columns, LayoutOf(pass), source, packed);
    }
  }

  static void Run(const Pass& pass, Parts source, const float* packed, const Epilogue& epilogue,
                  float* target) {
    const Panels layout = LayoutOf(pass);
    const Index source_pixels = pass.batch * pass.y.source_size * pass.x.source_size;
    float* products = SharedScratch(source_pixels * layout.columns);

    ParallelRuns(source_pixels, kPixels, [&](Index begin, Index end) {
      MultiplyPixels(source, packed, layout, begin, end, products + begin * layout.columns);
    });

    ParallelRuns(pass.pixels(), ItemsPerTask(layout.columns), [&](Index begin, Index end) {
      const Finisher finish(epilogue, 0, pass.targets);
      Cell pixel = pass.PixelAt(begin);
      for (Index index = begin; index < end; ++index, pixel.Next()) {
        Vec sum{};
        pass.ForEachTap(pixel, [&](Index tap, Index from) {
          if (from < 0) return;
          sum += Load(products + from * layout.columns + tap * pass.targets, pass.targets);
        });
        const Index to = pass.TargetPixel(pixel.image, pixel.row, pixel.column);
        Store(target + to * pass.targets, finish(sum), pass.targets);
      }
    });
  }

 private:
  static Panels LayoutOf(const Pass& pass) { return {pass.sources, pass.taps() * pass.targets}; }

  // Each part of the source is read in place, against its own rows of the weights.
  static void MultiplyPixels(Parts source, const float* packed, const Panels& layout, Index begin,
                             Index end, float* products) {
    for (Index first = 0; first < layout.columns; first += kPanelWidth) {
      Index row = 0;
      for (int i = 0; i < source.count; ++i) {
        const Part& part = source.items[i];
        MultiplyPanel({part.data + begin * part.channels, part.channels, 1}, end - begin,
                      packed + layout.Offset(row, first), part.channels, layout.WidthAt(first),
                      products + first, layout.columns, i > 0);
        row += part.channels;
      }
    }
  }
};

}  // namespace limpid::LIMPID_ISA
