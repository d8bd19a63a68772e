// Small MLPs, one for each group of rows. A few rows at a time pass through all the layers, so that
// no activation leaves the nearest cache.
#pragma once

#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "kernels/vec_math.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

class GroupedLayers {
 public:
  // The most rows that pass together.
  static constexpr Index kRows = 8 * kBlockRows;

  explicit GroupedLayers(const GroupedMlpJob& job) : job_(job) {
    Index total = 0;
    for (int layer = 0; layer < job.layers; ++layer) {
      stride_ = Max(stride_, Max(LayoutOf(layer).depth, LayoutOf(layer).columns));
      if (!IsPacked(layer)) total += job.groups * LayoutOf(layer).size();
    }
    stride_ = RoundUp(stride_, kLanes);

    float* packed = SharedScratch(total);
    for (int layer = 0; layer < job.layers; ++layer) {
      weights_[layer] = IsPacked(layer) ? job.weights[layer] : packed;
      if (IsPacked(layer)) continue;
      Pack(layer, packed);
      packed += job.groups * LayoutOf(layer).size();
    }
  }

  // Computes up to kRows rows of one group.
  void Run(Index first, Index rows, Index group, float* output) const {
    float* from = TaskScratch(2 * kRows * stride_);
    float* to = from + kRows * stride_;

    Index column = 0;
    for (int part = 0; part < job_.parts; ++part) {
      const Index width = job_.part_widths[part];
      for (Index row = 0; row < rows; ++row) {
        CopyFloats(job_.inputs[part] + (first + row) * width, from + row * stride_ + column, width);
      }
      column += width;
    }

    Index from_stride = stride_;
    for (int layer = 0; layer < job_.layers; ++layer) {
      const Panels layout = LayoutOf(layer);
      const Index width = job_.widths[layer + 1];
      Multiply({from, from_stride, 1}, rows, weights_[layer] + group * layout.size(), layout, to,
               false);

      const bool is_last = layer + 1 == job_.layers;
      float* target = is_last ? output + first * width : to;
      const Index target_stride = is_last ? width : layout.columns;
      const Vec slope = Splat(is_last ? job_.last_slope : job_.slope);
      for (Index done = 0; done < width; done += kLanes) {
        const Vec bias = Load(job_.biases[layer] + group * width + done, width - done);
        for (Index row = 0; row < rows; ++row) {
          const Vec sum = Load(to + row * layout.columns + done) + bias;
          Store(target + row * target_stride + done, Leak(sum, sum, slope), width - done);
        }
      }

      float* const spare = from;
      from = to;
      from_stride = layout.columns;
      to = spare;
    }
  }

 private:
  Panels LayoutOf(int layer) const { return {job_.widths[layer], job_.widths[layer + 1]}; }

  // A matrix that is one panel of whole vectors is already laid out as the product wants it.
  bool IsPacked(int layer) const {
    return job_.widths[layer + 1] % kLanes == 0 && job_.widths[layer + 1] <= kPanelWidth;
  }

  void Pack(int layer, float* packed) const {
    const Panels layout = LayoutOf(layer);
    const Index width = job_.widths[layer + 1];
    ParallelRuns(job_.groups, ItemsPerTask(layout.size()), [&](Index begin, Index end) {
      for (Index group = begin; group < end; ++group) {
        const float* weight = job_.weights[layer] + group * layout.depth * width;
        for (Index row = 0; row < layout.depth; ++row) {
          PackRow(weight + row * width, 1, width, layout, row, packed + group * layout.size());
        }
      }
    });
  }

  const GroupedMlpJob& job_;
  const float* weights_[kMaxMlpLayers];
  Index stride_ = 0;
};

inline void GroupedMlp(const GroupedMlpJob& job, float* output) {
  const GroupedLayers layers(job);

  ParallelRuns(job.rows, 16 * GroupedLayers::kRows, [&](Index begin, Index end) {
    while (begin < end) {
      const int32_t group = job.group_of_row[begin];
      const Index most = Min(GroupedLayers::kRows, end - begin);
      Index rows = 1;
      while (rows < most && job.group_of_row[begin + rows] == group) ++rows;

      layers.Run(begin, rows, group, output);
      begin += rows;
    }
  });
}

}  // namespace limpid::LIMPID_ISA
