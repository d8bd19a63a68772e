// Modulated deformable convolution and its three gradients, as matrix products on the samples of a
// block of pixels at a time. The samples, and their gradients, never leave the cache.
#pragma once

#include "kernels/deform_points.h"
#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

constexpr Index kDeformPixels = 8 * kBlockRows;

// Writes a row of masked samples for each pixel. Each part of the image is whole groups.
inline void GatherSamples(const DeformSizes& sizes, DeformPoints& points, Parts image, Index begin,
                          Index end, float* to) {
  for (Index pixel = begin; pixel < end; ++pixel, to += sizes.depth) {
    points.MoveTo(pixel, 0, sizes.points);
    for (Index i = 0, first = 0; i < image.count; ++i) {
      const Index groups = image.items[i].channels / sizes.channels;
      // The published networks have 8 or 16 channels in a group, too few to pay for a loop.
      if (sizes.channels == 8) {
        points.Sample<8>(image.items[i].data, first, groups, to);
      } else if (sizes.channels == 16) {
        points.Sample<16>(image.items[i].data, first, groups, to);
      } else {
        points.Sample<0>(image.items[i].data, first, groups, to);
      }
      first += groups;
    }
  }
}

inline void DeformConvolve(const DeformShape& shape, Parts image, const float* weights,
                           const DeformField& field, const Epilogue& epilogue, float* output) {
  const DeformSizes sizes(shape);
  const Panels layout(sizes.depth, sizes.outputs);
  float* packed = SharedScratch(layout.size());
  for (Index row = 0; row < sizes.depth; ++row) {
    PackRow(weights + sizes.WeightOfSample(row), sizes.depth, sizes.outputs, layout, row, packed);
  }

  ParallelRuns(sizes.pixels, kDeformPixels, [&](Index begin, Index end) {
    const Index block_size = kDeformPixels * (layout.columns + sizes.depth);
    float* sums = TaskScratch(block_size + DeformPoints::ScratchSize(sizes));
    float* samples = sums + kDeformPixels * layout.columns;
    DeformPoints points(shape, field, sums + block_size);

    GatherSamples(sizes, points, image, begin, end, samples);
    Multiply({samples, sizes.depth, 1}, end - begin, packed, layout, sums, false);

    for (Index pixel = begin; pixel < end; ++pixel, sums += layout.columns) {
      ForEachVector(sizes.outputs, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
        const Finisher finish(epilogue, i, count);
        Store(output + pixel * sizes.outputs + i, finish(Load(sums + i)), count);
      });
    }
  });
}

// The transposed samples times the output's gradient.
inline void DeformWeightGradient(const DeformShape& shape, const DeformArrays& arrays) {
  const DeformSizes sizes(shape);
  const Panels layout(sizes.depth, sizes.outputs);
  const Part image{arrays.image, shape.conv.input_channels};
  const Shares shares(sizes.pixels, kDeformPixels);
  float* sums = SharedScratch(shares.count * layout.size());

  ParallelFor(shares.count, [&](Index share) {
    const Index block_size = kDeformPixels * (layout.columns + sizes.depth);
    float* packed = TaskScratch(block_size + DeformPoints::ScratchSize(sizes));
    float* samples = packed + kDeformPixels * layout.columns;
    DeformPoints points(shape, arrays.field, packed + block_size);

    const Index first = shares.Begin(share), last = shares.Begin(share + 1);
    for (Index begin = first; begin < last; begin += kDeformPixels) {
      const Panels block(Min(kDeformPixels, last - begin), sizes.outputs);
      GatherSamples(sizes, points, {&image, 1}, begin, begin + block.depth, samples);
      for (Index row = 0; row < block.depth; ++row) {
        PackRow(arrays.gradient + (begin + row) * sizes.outputs, 1, sizes.outputs, block, row,
                packed);
      }
      Multiply({samples, 1, sizes.depth}, sizes.depth, packed, block, sums + share * layout.size(),
               begin > first);
    }
  });

  for (Index row = 0; row < sizes.depth; ++row) {
    for (Index column = 0; column < sizes.outputs; column += kLanes) {
      StoreStrided(arrays.result + column * sizes.depth + sizes.WeightOfSample(row), sizes.depth,
                   shares.Total(sums + row * layout.columns + column, layout.size()),
                   sizes.outputs - column);
    }
  }
}

// The output's gradient times the weights, which is the gradient of each sample.
class SampleGradients {
 public:
  SampleGradients(const DeformShape& shape, const DeformArrays& arrays)
      : shape_(shape),
        arrays_(arrays),
        sizes_(shape),
        layout_(sizes_.outputs, sizes_.taps * sizes_.channels),
        packed_(SharedScratch(sizes_.groups * layout_.size())) {
    const Index length = sizes_.taps * sizes_.channels;
    ZeroFloats(packed_, sizes_.groups * layout_.size());
    for (Index sample = 0; sample < sizes_.depth; ++sample) {
      const float* from = arrays.weights + sizes_.WeightOfSample(sample);
      float* to = packed_ + sample / length * layout_.size();
      for (Index output = 0; output < sizes_.outputs; ++output) {
        to[layout_.Offset(output, sample % length)] = from[output * sizes_.depth];
      }
    }
  }

  // Calls `visit(reader, pixel, point, its mask, its sample's gradient)` for a run of pixels and a
  // run of groups, in a fixed order.
  template <class Visit>
  void ForEach(Index first, Index last, Index first_group, Index groups, const Visit& visit) const {
    const Index group_size = kDeformPixels * layout_.columns;
    float* products = TaskScratch(groups * group_size + DeformPoints::ScratchSize(sizes_));
    DeformPoints points(shape_, arrays_.field, products + groups * group_size);
    const CornerReader reader = points.ReaderOf(sizes_.groups);

    for (Index begin = first; begin < last; begin += kDeformPixels) {
      const Index end = Min(begin + kDeformPixels, last);
      for (Index i = 0; i < groups; ++i) {
        Multiply({arrays_.gradient + begin * sizes_.outputs, sizes_.outputs, 1}, end - begin,
                 packed_ + (first_group + i) * layout_.size(), layout_, products + i * group_size,
                 false);
      }

      for (Index pixel = begin; pixel < end; ++pixel) {
        Index point = first_group * sizes_.taps;
        points.MoveTo(pixel, point, point + groups * sizes_.taps);
        for (Index i = 0; i < groups; ++i) {
          const float* vector = products + i * group_size + (pixel - begin) * layout_.columns;
          for (Index tap = 0; tap < sizes_.taps; ++tap, ++point, vector += sizes_.channels) {
            visit(reader, pixel, points.At(point, first_group + i, sizes_.groups),
                  points.MaskOf(point), vector);
          }
        }
      }
    }
  }

 private:
  const DeformShape& shape_;
  const DeformArrays& arrays_;
  const DeformSizes sizes_;
  const Panels layout_;  // Of one group.
  float* packed_;
};

// A task has some groups of one image to itself, so no two add to the same value.
inline void DeformImageGradient(const DeformShape& shape, const DeformArrays& arrays) {
  const DeformSizes sizes(shape);
  const ConvShape& conv = shape.conv;
  const SampleGradients gradients(shape, arrays);
  const Index runs = Min(sizes.groups, CeilDiv(ThreadCount(), conv.batch));
  ZeroFloats(arrays.result, conv.batch * conv.y.input * conv.x.input * conv.input_channels);

  ParallelFor(conv.batch * runs, [&](Index task) {
    const Index first = task / runs * sizes.image_pixels, run = task % runs;
    const Index group = sizes.groups * run / runs, next = sizes.groups * (run + 1) / runs;
    gradients.ForEach(first, first + sizes.image_pixels, group, next - group,
                      [&](const CornerReader& reader, Index, const Point& point, const float* mask,
                          const float* vector) LIMPID_INLINE_LAMBDA {
                        reader.Spread(point, vector, mask, arrays.result);
                      });
  });
}

inline void DeformFieldGradient(const DeformShape& shape, const DeformArrays& arrays) {
  const DeformSizes sizes(shape);
  const SampleGradients gradients(shape, arrays);

  ParallelRuns(sizes.pixels, kDeformPixels, [&](Index begin, Index end) {
    gradients.ForEach(begin, end, 0, sizes.groups,
                      [&](const CornerReader& reader, Index pixel, const Point& point,
                          const float* mask, const float* vector) LIMPID_INLINE_LAMBDA {
                        float* to = arrays.result + pixel * 3 * sizes.points;
                        const Slope slope = reader.Slopes(point, arrays.image, vector, mask);
                        to[2 * point.index] = slope.y;
                        to[2 * point.index + 1] = slope.x;
                        reader.Dots(point, arrays.image, vector,
                                    to + 2 * sizes.points + point.index);
                      });
  });
}

}  // namespace limpid::LIMPID_ISA
