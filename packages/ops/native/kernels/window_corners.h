// Windows of one tap: plain bilinear sampling. There are millions of them, often of a single vector
// of channels, so each is straight-line code over its four corners.
#pragma once

#include "kernels/window_reach.h"

namespace limpid::LIMPID_ISA {

class CornerReader {
 public:
  LIMPID_INLINE CornerReader(const WindowShape& shape, Band band)
      : band_(band),
        width_(shape.width),
        channels_(shape.channels),
        spacing_(shape.spacing),
        pixel_stride_(shape.groups * shape.channels) {}

  LIMPID_INLINE void Dots(const Point& point, const float* image, const float* vector,
                          float* dot) const {
    const Corners corners = CornersOf(point);
    Vec total{};
    ForEachVector(channels_, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
      total += Load(vector + i, count) * corners.Blend(image + i, count);
    });
    *dot = SumOfLanes(total);
  }

  LIMPID_INLINE void Sum(const Point& point, const float* image, const float* weight,
                         float* vector) const {
    const Corners corners = CornersOf(point);
    ForEachVector(channels_, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
      Store(vector + i, *weight * corners.Blend(image + i, count), count);
    });
  }

  LIMPID_INLINE void Spread(const Point& point, const float* vector, const float* weight,
                            float* image) const {
    const Corners corners = CornersOf(point);
    if (corners.inside == 0) return;

    ForEachVector(channels_, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
      const Vec value = *weight * Load(vector + i, count);
      const Vec lower = value * corners.down, upper = value - lower;
      corners.Add(0, image + i, upper * (1 - corners.across), count);
      corners.Add(1, image + i, upper * corners.across, count);
      corners.Add(2, image + i, lower * (1 - corners.across), count);
      corners.Add(3, image + i, lower * corners.across, count);
    });
  }

  LIMPID_INLINE Slope Slopes(const Point& point, const float* image, const float* vector,
                             const float* weight) const {
    const Corners corners = CornersOf(point);
    Vec along_x{}, along_y{};
    ForEachVector(channels_, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
      const Vec a = corners.Read(0, image + i, count), b = corners.Read(1, image + i, count);
      const Vec c = corners.Read(2, image + i, count), d = corners.Read(3, image + i, count);
      const Vec own = Load(vector + i, count);
      along_x += own * Lerp(b - a, d - c, corners.down);
      along_y += own * Lerp(c - a, d - b, corners.across);
    });
    return {*weight * SumOfLanes(along_x), *weight * SumOfLanes(along_y)};
  }

 private:
  // The four pixels around a position, in row-major order.
  struct Corners {
    LIMPID_INLINE Vec Read(int corner, const float* image, Index count) const {
      return inside >> corner & 1 ? Load(image + offsets[corner], count) : Vec{};
    }

    LIMPID_INLINE void Add(int corner, float* image, Vec value, Index count) const {
      if (inside >> corner & 1) {
        Store(image + offsets[corner], Load(image + offsets[corner], count) + value, count);
      }
    }

    LIMPID_INLINE Vec Blend(const float* image, Index count) const {
      return Lerp(Lerp(Read(0, image, count), Read(1, image, count), across),
                  Lerp(Read(2, image, count), Read(3, image, count), across), down);
    }

    Index offsets[4];
    int inside;  // A bit for each corner.
    float across, down;
  };

  LIMPID_INLINE Corners CornersOf(const Point& point) const {
    const Index left = point.x.pixel, top = point.y.pixel;
    const int columns = IsWithin(left, 0, width_) | IsWithin(left + spacing_, 0, width_) << 1;
    const int inside = columns * (IsWithin(top, band_.top, band_.bottom) |
                                  IsWithin(top + spacing_, band_.top, band_.bottom) << 2);
    // Far outside, an offset could overflow.
    const Index first = inside ? point.origin + (top * width_ + left) * pixel_stride_ : 0;
    const Index across = spacing_ * pixel_stride_, down = across * width_;
    return {{first, first + across, first + down, first + down + across},
            inside,
            point.x.fraction,
            point.y.fraction};
  }

  static LIMPID_INLINE bool IsWithin(Index pixel, Index begin, Index end) {
    return static_cast<uint64_t>(pixel - begin) < static_cast<uint64_t>(end - begin);
  }

  Band band_;
  Index width_, channels_, spacing_, pixel_stride_;
};

}  // namespace limpid::LIMPID_ISA
