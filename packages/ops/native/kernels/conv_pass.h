// Describes both directions of a convolution in one way, so that each algorithm is written once.
//
// A pass computes evenly spaced pixels of a target image, each from the same taps on a source
// image. Forward is one pass. Backward with stride s is s² passes, because target pixels that
// differ by less than the stride are reached by different taps.
#pragma once

#include "kernels/vec_math.h"

namespace limpid::LIMPID_ISA {

struct AxisPass {
  Index source_size, target_size;
  // Step i of `steps` writes target position `first_target + i · target_step`.
  Index steps, first_target, target_step;
  // For that step, tap t reads `first_source + i · source_step + t · tap_spacing`...
  Index taps, first_source, source_step, tap_spacing;
  // ...and is entry `first_weight + t · weight_step` of the kernel.
  Index first_weight, weight_step;

  Index Source(Index step, Index tap) const {
    return first_source + step * source_step + tap * tap_spacing;
  }
  bool HasSource(Index position) const { return position >= 0 && position < source_size; }
  bool HasAllSources(Index step) const {
    return HasSource(Source(step, 0)) && HasSource(Source(step, taps - 1));
  }
};

inline AxisPass ForwardPass(const ConvAxis& axis) {
  return {.source_size = axis.input,
          .target_size = axis.output,
          .steps = axis.output,
          .first_target = 0,
          .target_step = 1,
          .taps = axis.kernel,
          .first_source = -axis.padding,
          .source_step = axis.stride,
          .tap_spacing = axis.dilation,
          .first_weight = 0,
          .weight_step = 1};
}

// Input position p was read by kernel entry k for output (p + padding − k · dilation) / stride,
// where that divides. Taps run from the last such entry down, so that their sources ascend.
inline AxisPass BackwardPass(const ConvAxis& axis, Index phase) {
  Index period = 1;
  while (period * axis.dilation % axis.stride != 0) ++period;

  const auto reach = [&](Index entry) { return phase + axis.padding - entry * axis.dilation; };
  Index last = axis.kernel - 1;
  while (last >= 0 && reach(last) % axis.stride != 0) --last;

  return {.source_size = axis.output,
          .target_size = axis.input,
          .steps = Max(0, CeilDiv(axis.input - phase, axis.stride)),
          .first_target = phase,
          .target_step = axis.stride,
          .taps = last < 0 ? 0 : last / period + 1,
          .first_source = reach(last) / axis.stride,
          .source_step = 1,
          .tap_spacing = period * axis.dilation / axis.stride,
          .first_weight = last,
          .weight_step = -period};
}

// A position in a batch of grids, which counts through them row by row.
struct Cell {
  Cell(Index index, Index rows, Index columns)
      : image(index / columns / rows),
        row(index / columns % rows),
        column(index % columns),
        rows(rows),
        columns(columns) {}

  void Next() {
    if (++column < columns) return;
    column = 0;
    if (++row < rows) return;
    row = 0;
    ++image;
  }

  Index image, row, column, rows, columns;
};

struct Pass {
  Pass(const ConvShape& shape, Direction direction, Index phase_y = 0, Index phase_x = 0)
      : batch(shape.batch), groups(shape.groups), kernel_width(shape.x.kernel) {
    const bool is_forward = direction == Direction::kForward;
    y = is_forward ? ForwardPass(shape.y) : BackwardPass(shape.y, phase_y);
    x = is_forward ? ForwardPass(shape.x) : BackwardPass(shape.x, phase_x);
    sources = (is_forward ? shape.input_channels : shape.output_channels) / groups;
    targets = (is_forward ? shape.output_channels : shape.input_channels) / groups;

    const Index kernel_size = shape.y.kernel * shape.x.kernel;
    source_weight_stride = is_forward ? kernel_size : targets * kernel_size;
    target_weight_stride = is_forward ? sources * kernel_size : kernel_size;
    group_weight_stride = sources * targets * kernel_size;
  }

  Index taps() const { return y.taps * x.taps; }
  Index pixels() const { return batch * y.steps * x.steps; }
  Cell PixelAt(Index index) const { return Cell(index, y.steps, x.steps); }

  Index SourcePixel(Index image, Index row, Index column) const {
    return (image * y.source_size + row) * x.source_size + column;
  }

  Index TargetPixel(Index image, Index step_y, Index step_x) const {
    const Index row = y.first_target + step_y * y.target_step;
    return (image * y.target_size + row) * x.target_size + x.first_target + step_x * x.target_step;
  }

  // Where the weight from one source channel to the first target channel of a group is.
  Index WeightOffset(Index group, Index source, Index tap) const {
    const Index row = y.first_weight + tap / x.taps * y.weight_step;
    const Index column = x.first_weight + tap % x.taps * x.weight_step;
    return group * group_weight_stride + source * source_weight_stride + row * kernel_width +
           column;
  }

  // Calls `visit(tap, source pixel)` for each tap of a pixel, with -1 for one in the padding.
  template <class Visit>
  LIMPID_INLINE void ForEachTap(const Cell& pixel, const Visit& visit) const {
    for (Index tap_y = 0, tap = 0; tap_y < y.taps; ++tap_y) {
      const Index row = y.Source(pixel.row, tap_y);
      for (Index tap_x = 0; tap_x < x.taps; ++tap_x, ++tap) {
        const Index column = x.Source(pixel.column, tap_x);
        const bool is_inside = y.HasSource(row) && x.HasSource(column);
        visit(tap, is_inside ? SourcePixel(pixel.image, row, column) : -1);
      }
    }
  }

  AxisPass y, x;
  Index batch, groups, kernel_width;
  Index sources, targets;  // Channels in each group.
  Index source_weight_stride, target_weight_stride, group_weight_stride;
};

template <class Visit>
void ForEachPass(const ConvShape& shape, Direction direction, const Visit& visit) {
  if (direction == Direction::kForward) return visit(Pass(shape, direction));
  for (Index phase_y = 0; phase_y < shape.y.stride; ++phase_y) {
    for (Index phase_x = 0; phase_x < shape.x.stride; ++phase_x) {
      visit(Pass(shape, direction, phase_y, phase_x));
    }
  }
}

// The epilogue of one vector of channels.
class Finisher {
 public:
  LIMPID_INLINE Finisher(const Epilogue& epilogue, Index channel, Index count)
      : bias_(epilogue.bias ? Load(epilogue.bias + channel, count) : Vec{}),
        slope_(!epilogue.slopes     ? Splat(1)
               : epilogue.one_slope ? Splat(*epilogue.slopes)
                                    : Load(epilogue.slopes + channel, count)) {}

  LIMPID_INLINE Vec operator()(Vec sum) const { return Leak(sum + bias_, sum + bias_, slope_); }

 private:
  Vec bias_;
  Vec slope_;
};

}  // namespace limpid::LIMPID_ISA
