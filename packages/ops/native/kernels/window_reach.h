// Where a window lies in its image. src/primitives/windows.ts defines the four kernels over
// windows.
#pragma once

#include "kernels/tasks.h"

namespace limpid::LIMPID_ISA {

// One coordinate of a position, as the pixel at or before it and the way on to the next.
struct Coordinate {
  // Outside any image, and small enough to convert.
  static constexpr float kFar = 1 << 30;

  LIMPID_INLINE Coordinate(Index pixel, float fraction) : pixel(pixel), fraction(fraction) {}

  LIMPID_INLINE explicit Coordinate(float given) {
    const float position = __builtin_fabsf(given) < kFar ? given : -kFar;  // A NaN is far too.
    pixel = static_cast<Index>(position);
    pixel -= position < pixel;
    fraction = position - pixel;
  }

  Index pixel;
  float fraction;
};

// The rows of an image that a task may touch. It takes all others to be outside.
struct Band {
  Index top, bottom;
};

// A point of the batch, counted through its images.
struct Point {
  Index index;
  Index origin;  // Of its group of channels, in the first pixel of its image.
  Coordinate x, y;
};

inline Index TapCount(const WindowShape& shape) {
  return (2 * shape.radius + 1) * (2 * shape.radius + 1);
}

template <class Visit>
LIMPID_INLINE void ForEachPoint(const WindowShape& shape, const float* positions, Index begin,
                                Index end, const Visit& visit) {
  const Index image_size = shape.height * shape.width * shape.groups * shape.channels;

  for (Index index = begin; index < end;) {
    const Index image = index / shape.points, within = index % shape.points;
    Index group = within / shape.points_per_turn % shape.groups;
    Index turn = within % shape.points_per_turn;

    for (const Index last = Min(end, (image + 1) * shape.points); index < last; ++index) {
      visit(Point{index, image * image_size + group * shape.channels,
                  Coordinate(positions[2 * index + shape.is_y_first]),
                  Coordinate(positions[2 * index + !shape.is_y_first])});
      if (++turn == shape.points_per_turn) {
        turn = 0;
        if (++group == shape.groups) group = 0;
      }
    }
  }
}

struct Slope {
  float x, y;
};

}  // namespace limpid::LIMPID_ISA
