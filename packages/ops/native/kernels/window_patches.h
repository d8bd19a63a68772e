// Windows of several taps. The taps share one fraction, so the channels are multiplied only on a
// patch of whole pixels, one wider than the window, and it is the products that are blended.
#pragma once

#include "kernels/window_reach.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

class PatchReader {
 public:
  PatchReader(const WindowShape& shape, Band band)
      : shape_(shape),
        band_(band),
        side_(2 * shape.radius + 2),
        cell_stride_(shape.spacing * shape.groups * shape.channels),
        cells_(TaskScratch(side_ * side_)) {}

  void Dots(const Point& point, const float* image, const float* vector, float* dots) const {
    MultiplyPatch(point, Margin::kIfBlended, image, vector);
    const float across = point.x.fraction, down = point.y.fraction;
    ForEachTap([&](Index tap, const float* upper, const float* lower) {
      dots[tap] = Lerp(Lerp(upper[0], upper[1], across), Lerp(lower[0], lower[1], across), down);
    });
  }

  void Sum(const Point& point, const float* image, const float* weights, float* vector) const {
    ShareOut(point, weights);
    ZeroFloats(vector, shape_.channels);
    ForEachRun(point, Margin::kIfBlended, [&]<int kCells>(Index offset, const float* shares) {
      ForEachVector(shape_.channels, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
        Vec total{};
        LIMPID_UNROLL
        for (int cell = 0; cell < kCells; ++cell) {
          total += shares[cell] * Load(image + offset + cell * cell_stride_ + i, count);
        }
        Store(vector + i, Load(vector + i, count) + total, count);
      });
    });
  }

  void Spread(const Point& point, const float* vector, const float* weights, float* image) const {
    const Span rows = SpanOf(point.y, Margin::kIfBlended, band_.top, band_.bottom);
    if (rows.begin >= rows.end) return;

    ShareOut(point, weights);
    ForEachRun(point, Margin::kIfBlended, [&]<int kCells>(Index offset, const float* shares) {
      if (shape_.channels == 1) {
        for (int cell = 0; cell < kCells; ++cell) {
          image[offset + cell * cell_stride_] += shares[cell] * *vector;
        }
        return;
      }
      ForEachVector(shape_.channels, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
        const Vec own = Load(vector + i, count);
        LIMPID_UNROLL
        for (int cell = 0; cell < kCells; ++cell) {
          float* to = image + offset + cell * cell_stride_ + i;
          Store(to, Load(to, count) + shares[cell] * own, count);
        }
      });
    });
  }

  Slope Slopes(const Point& point, const float* image, const float* vector,
               const float* weights) const {
    MultiplyPatch(point, Margin::kAlways, image, vector);
    Slope slope{};
    ForEachTap([&](Index tap, const float* upper, const float* lower) {
      slope.x += weights[tap] * Lerp(upper[1] - upper[0], lower[1] - lower[0], point.y.fraction);
      slope.y += weights[tap] * Lerp(lower[0] - upper[0], lower[1] - upper[1], point.x.fraction);
    });
    return slope;
  }

 private:
  // Two such runs make a row of a patch of radius 4, which RAFT and PWC-Net use.
  static constexpr int kLongestRun = 5;

  // Whether the patch's last row and column are read. At a whole position only slopes need them.
  enum class Margin { kIfBlended, kAlways };

  // Along one axis, cell 0 is at pixel `first`, and cells `begin` to `end` are in the image.
  struct Span {
    Index first, begin, end;
  };

  LIMPID_INLINE Span SpanOf(Coordinate centre, Margin margin, Index low, Index high) const {
    const Index first = centre.pixel - shape_.radius * shape_.spacing;
    const Index cells = margin == Margin::kAlways || centre.fraction > 0 ? side_ : side_ - 1;
    const bool is_cut = first + (cells - 1) * shape_.spacing >= high;
    return {first, first < low ? CeilDiv(low - first, shape_.spacing) : 0,
            is_cut ? CeilDiv(high - first, shape_.spacing) : cells};
  }

  // Covers the cells that are in the image with runs along their rows, through
  // `visit<length>(offset in the image, cells)`. A run shares each load of the point's vector.
  template <class Visit>
  LIMPID_INLINE void ForEachRun(const Point& point, Margin margin, const Visit& visit) const {
    const Span rows = SpanOf(point.y, margin, band_.top, band_.bottom);
    const Span columns = SpanOf(point.x, margin, 0, shape_.width);
    if (columns.begin >= columns.end) return;

    for (Index row = rows.begin; row < rows.end; ++row) {
      const Index pixel = (rows.first + row * shape_.spacing) * shape_.width + columns.first;
      const Index start = point.origin + pixel * shape_.groups * shape_.channels;
      Index column = columns.begin;
      const auto take = [&]<int kCells>() LIMPID_INLINE_LAMBDA {
        for (; column + kCells <= columns.end; column += kCells) {
          visit.template operator()<kCells>(start + column * cell_stride_,
                                            cells_ + row * side_ + column);
        }
      };
      take.template operator()<kLongestRun>();
      take.template operator()<2>();
      take.template operator()<1>();
    }
  }

  // Calls `visit(tap, its upper two cells, its lower two)`.
  template <class Visit>
  LIMPID_INLINE void ForEachTap(const Visit& visit) const {
    const Index taps = side_ - 1;
    const Index down = shape_.is_y_first ? taps : 1, across = shape_.is_y_first ? 1 : taps;
    for (Index row = 0; row < taps; ++row) {
      for (Index column = 0; column < taps; ++column) {
        float* upper = cells_ + row * side_ + column;
        visit(row * down + column * across, upper, upper + side_);
      }
    }
  }

  // Fills each cell with the dot product of its pixel and the vector.
  void MultiplyPatch(const Point& point, Margin margin, const float* image,
                     const float* vector) const {
    ZeroFloats(cells_, side_ * side_);
    ForEachRun(point, margin, [&]<int kCells>(Index offset, float* dots) LIMPID_INLINE_LAMBDA {
      const float* pixels = image + offset;
      if (shape_.channels == 1) {
        LIMPID_UNROLL
        for (int cell = 0; cell < kCells; ++cell) {
          dots[cell] = pixels[cell * cell_stride_] * *vector;
        }
        return;
      }

      Vec totals[kCells] = {};
      ForEachVector(shape_.channels, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
        const Vec own = Load(vector + i, count);
        LIMPID_UNROLL
        for (int cell = 0; cell < kCells; ++cell) {
          totals[cell] += own * Load(pixels + cell * cell_stride_ + i, count);
        }
      });
      LIMPID_UNROLL
      for (int cell = 0; cell < kCells; ++cell) dots[cell] = SumOfLanes(totals[cell]);
    });
  }

  // Fills each cell with the weight that falls on it: the transpose of blending.
  void ShareOut(const Point& point, const float* weights) const {
    ZeroFloats(cells_, side_ * side_);
    const float across = point.x.fraction, down = point.y.fraction;
    ForEachTap([&](Index tap, float* upper, float* lower) {
      const float below = weights[tap] * down, above = weights[tap] - below;
      upper[0] += above * (1 - across);
      upper[1] += above * across;
      lower[0] += below * (1 - across);
      lower[1] += below * across;
    });
  }

  WindowShape shape_;
  Band band_;
  Index side_, cell_stride_;
  float* cells_;  // [side, side], with rows first.
};

}  // namespace limpid::LIMPID_ISA
