// Max pooling and its transpose. A guide image decides which pixel wins each cell, by channel.
#pragma once

#include "kernels/tasks.h"

namespace limpid::LIMPID_ISA {

// The pixels that one output reads.
struct PoolCell {
  PoolCell(const PoolShape& shape, Index image, Index row, Index column)
      : top(shape.y.starts[row]),
        bottom(shape.y.ends[row]),
        left(shape.x.starts[column]),
        right(shape.x.ends[column]),
        row_stride(shape.x.input * shape.channels),
        channels(shape.channels),
        origin(image * shape.y.input * row_stride) {}

  // Calls `visit(offset of the pixel, its number in the cell)` in row-major order.
  template <class Visit>
  LIMPID_INLINE void ForEachPixel(const Visit& visit) const {
    int32_t number = 0;
    for (Index row = top; row < bottom; ++row) {
      for (Index column = left; column < right; ++column) {
        visit(origin + row * row_stride + column * channels, number++);
      }
    }
  }

  // Calls `visit(offset, number, lanes)` for each pixel, with the lanes in which it beats all
  // before it. As in PyTorch, the first of equals wins, and a NaN beats everything.
  template <class Visit>
  LIMPID_INLINE void Compete(const float* guide, Index count, const Visit& visit) const {
    Vec best{};
    ForEachPixel([&](Index offset, int32_t number) LIMPID_INLINE_LAMBDA {
      const Vec value = Load(guide + offset, count);
      const IntVec wins = number == 0 ? ~IntVec{} : (value > best) | (value != value);
      best = wins ? value : best;
      visit(offset, number, wins);
    });
  }

  Index top, bottom, left, right, row_stride, channels, origin;
};

inline void TakeLargest(const PoolShape& shape, const float* guide, const float* input,
                        float* output) {
  const Index rows_per_task = ItemsPerTask(shape.x.input * shape.channels);
  ParallelRuns(shape.batch * shape.y.output, rows_per_task, [&](Index row, Index end) {
    for (; row < end; ++row) {
      const Index image = row / shape.y.output;
      for (Index column = 0; column < shape.x.output; ++column) {
        const PoolCell cell(shape, image, row - image * shape.y.output, column);
        float* to = output + (row * shape.x.output + column) * shape.channels;

        ForEachVector(shape.channels, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
          Vec taken{};
          cell.Compete(guide + i, count, [&](Index at, int32_t, IntVec wins) LIMPID_INLINE_LAMBDA {
            taken = wins ? Load(input + at + i, count) : taken;
          });
          Store(to + i, taken, count);
        });
      }
    }
  });
}

// Adds the outputs to the winners in rows `top` to `bottom` of one image.
inline void AddToLargestInRows(const PoolShape& shape, Index image, Index top, Index bottom,
                               const float* guide, const float* input, float* output) {
  const Index row_size = shape.x.input * shape.channels;
  const Index begin = (image * shape.y.input + top) * row_size;
  const Index end = (image * shape.y.input + bottom) * row_size;
  ZeroFloats(output + begin, end - begin);

  for (Index row = 0; row < shape.y.output; ++row) {
    if (shape.y.ends[row] <= top || shape.y.starts[row] >= bottom) continue;
    const float* from = input + (image * shape.y.output + row) * shape.x.output * shape.channels;

    for (Index column = 0; column < shape.x.output; ++column, from += shape.channels) {
      const PoolCell cell(shape, image, row, column);
      ForEachVector(shape.channels, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
        IntVec winner{};
        cell.Compete(guide + i, count, [&](Index, int32_t number, IntVec wins) {
          winner = wins ? number + IntVec{} : winner;
        });
        const Vec value = Load(from + i, count);
        cell.ForEachPixel([&](Index at, int32_t number) LIMPID_INLINE_LAMBDA {
          if (at < begin || at >= end) return;
          float* to = output + at + i;
          Store(to, Load(to, count) + (winner == number ? value : Vec{}), count);
        });
      });
    }
  }
}

// Cells may overlap, so a task owns some rows of the result, and adds to them in the cells' order.
inline void AddToLargest(const PoolShape& shape, const float* guide, const float* input,
                         float* output) {
  // A cell is judged by each task that it reaches, so tasks are several cells tall.
  const Index cell_height = CeilDiv(shape.y.input, shape.y.output);
  const Index height = RoundUp(ItemsPerTask(shape.x.input * shape.channels), 2 * cell_height);
  const Index bands = CeilDiv(shape.y.input, height);

  ParallelFor(shape.batch * bands, [&](Index task) {
    const Index top = task % bands * height;
    AddToLargestInRows(shape, task / bands, top, Min(top + height, shape.y.input), guide, input,
                       output);
  });
}

}  // namespace limpid::LIMPID_ISA
