// A convolution in which each channel is a group of its own. Channels go in the vector lanes.
#pragma once

#include "kernels/conv_pass.h"
#include "kernels/tasks.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

struct DepthwiseConv {
  static Index PackedSize(const Pass& pass) { return pass.taps() * RowSize(pass); }

  static void Pack(const Pass& pass, const float* weights, float* packed) {
    ForEachWeightVector(pass, [&](Index weight, Index offset, Index count) {
      Store(packed + offset, LoadStrided(weights + weight, pass.group_weight_stride, count));
    });
  }

  static void Run(const Pass& pass, Parts source, const float* packed, const Epilogue& epilogue,
                  float* target) {
    const float* input = source.items[0].data;
    const Index channels = pass.groups;

    ParallelRuns(pass.pixels(), ItemsPerTask(PackedSize(pass)), [&](Index index, Index end) {
      for (Cell pixel = pass.PixelAt(index); index < end; ++index, pixel.Next()) {
        float* to = target + pass.TargetPixel(pixel.image, pixel.row, pixel.column) * channels;

        for (Index channel = 0; channel < channels; channel += kLanes) {
          const Index count = channels - channel;
          Vec sum = {};
          pass.ForEachTap(pixel, [&](Index tap, Index source_pixel) {
            if (source_pixel < 0) return;
            sum += Load(input + source_pixel * channels + channel, count) *
                   Load(packed + tap * RowSize(pass) + channel);
          });
          Store(to + channel, Finisher(epilogue, channel, count)(sum), count);
        }
      }
    });
  }

  static void WeightGradient(const Pass& pass, const float* input, const float* gradient,
                             float* weights) {
    const Index channels = pass.groups, size = PackedSize(pass);
    const Shares shares(pass.pixels(), ItemsPerTask(size));
    float* all_sums = SharedScratch(shares.count * size);

    ParallelFor(shares.count, [&](Index share) {
      float* sums = all_sums + share * size;
      ZeroFloats(sums, size);

      Index index = shares.Begin(share);
      for (Cell pixel = pass.PixelAt(index); index < shares.Begin(share + 1);
           ++index, pixel.Next()) {
        pass.ForEachTap(pixel, [&](Index tap, Index source_pixel) {
          for (Index channel = 0; source_pixel >= 0 && channel < channels; channel += kLanes) {
            const Index count = channels - channel;
            float* sum = sums + tap * RowSize(pass) + channel;
            Store(sum, Load(sum) + Load(input + source_pixel * channels + channel, count) *
                                       Load(gradient + index * channels + channel, count));
          }
        });
      }
    });

    ForEachWeightVector(pass, [&](Index weight, Index offset, Index count) {
      StoreStrided(weights + weight, pass.group_weight_stride,
                   shares.Total(all_sums + offset, size), count);
    });
  }

 private:
  static Index RowSize(const Pass& pass) { return RoundUp(pass.groups, kLanes); }

  // Calls `visit(offset in the weights, offset when packed, channels left)`.
  template <class Visit>
  static void ForEachWeightVector(const Pass& pass, const Visit& visit) {
    for (Index tap = 0; tap < pass.taps(); ++tap) {
      for (Index channel = 0; channel < pass.groups; channel += kLanes) {
        visit(pass.WeightOffset(channel, 0, tap), tap * RowSize(pass) + channel,
              pass.groups - channel);
      }
    }
  }
};

}  // namespace limpid::LIMPID_ISA
