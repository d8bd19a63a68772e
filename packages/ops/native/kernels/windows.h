// The four kernels over windows. Each chooses a reader, and divides the points between threads.
#pragma once

#include "kernels/window_corners.h"
#include "kernels/window_patches.h"

namespace limpid::LIMPID_ISA {

// Calls `visit(reader, point)` for points `begin` to `end`.
template <class Visit>
LIMPID_INLINE void ReadWindows(const WindowShape& shape, const float* positions, Index begin,
                               Index end, Band band, const Visit& visit) {
  const auto with = [&](const auto& reader) LIMPID_INLINE_LAMBDA {
    ForEachPoint(shape, positions, begin, end,
                 [&](const Point& point) LIMPID_INLINE_LAMBDA { visit(reader, point); });
  };
  shape.radius == 0 ? with(CornerReader(shape, band)) : with(PatchReader(shape, band));
}

template <class Visit>
void ReadAllWindows(const WindowShape& shape, const float* positions, const Visit& visit) {
  const Index per_task = ItemsPerTask(TapCount(shape) * shape.channels);
  ParallelRuns(shape.batch * shape.points, per_task, [&](Index begin, Index end) {
    ReadWindows(shape, positions, begin, end, {0, shape.height}, visit);
  });
}

inline void WindowDots(const WindowShape& shape, const WindowArrays& arrays) {
  const Index taps = TapCount(shape), channels = shape.channels;
  ReadAllWindows(shape, arrays.positions, [=](auto& reader, auto& point) LIMPID_INLINE_LAMBDA {
    reader.Dots(point, arrays.image, arrays.vectors + point.index * channels,
                arrays.output + point.index * taps);
  });
}

inline void WindowSum(const WindowShape& shape, const WindowArrays& arrays) {
  const Index taps = TapCount(shape), channels = shape.channels;
  ReadAllWindows(shape, arrays.positions, [=](auto& reader, auto& point) LIMPID_INLINE_LAMBDA {
    reader.Sum(point, arrays.image, arrays.weights + point.index * taps,
               arrays.output + point.index * channels);
  });
}

inline void WindowSlopes(const WindowShape& shape, const WindowArrays& arrays) {
  const Index taps = TapCount(shape), channels = shape.channels;
  const bool is_y_first = shape.is_y_first;
  ReadAllWindows(shape, arrays.positions, [=](auto& reader, auto& point) LIMPID_INLINE_LAMBDA {
    const Slope slope = reader.Slopes(point, arrays.image, arrays.vectors + point.index * channels,
                                      arrays.weights + point.index * taps);
    arrays.output[2 * point.index + is_y_first] = slope.x;
    arrays.output[2 * point.index + !is_y_first] = slope.y;
  });
}

// Windows overlap, so a task owns a band of an image and goes through all its points. Each pixel
// then adds its terms in the order of the points, with any number of threads.
inline void WindowSpread(const WindowShape& shape, const WindowArrays& arrays) {
  if (shape.batch == 0) return;
  const Index taps = TapCount(shape), channels = shape.channels;
  const Index row_size = shape.width * shape.groups * channels;
  const Index bands = CeilDiv(ThreadCount(), shape.batch);
  const Index work = shape.height * row_size + shape.points * taps * channels;

  const auto spread = [=](auto& reader, auto& point) LIMPID_INLINE_LAMBDA {
    reader.Spread(point, arrays.vectors + point.index * channels,
                  arrays.weights + point.index * taps, arrays.output);
  };
  ParallelRuns(shape.batch * bands, ItemsPerTask(work / bands), [&](Index item, Index end) {
    for (; item < end; ++item) {
      const Index image = item / bands, part = item % bands;
      const Band band{shape.height * part / bands, shape.height * (part + 1) / bands};
      ZeroFloats(arrays.output + (image * shape.height + band.top) * row_size,
                 (band.bottom - band.top) * row_size);
      ReadWindows(shape, arrays.positions, image * shape.points, (image + 1) * shape.points, band,
                  spread);
    }
  });
}

}  // namespace limpid::LIMPID_ISA
