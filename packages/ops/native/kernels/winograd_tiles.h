// Moves tiles of an image into and out of Winograd's domain. There, a block of tiles is a matrix
// for each point of a patch, with a row for each tile and a column for each channel.
//
// With a dilation of d, the pixels of a tile and of its patch lie d apart, and d tiles interleave.
#pragma once

#include "kernels/conv_pass.h"
#include "kernels/lookahead.h"
#include "kernels/winograd_transforms.h"

namespace limpid::LIMPID_ISA {

// The distance between the matrices. It is an odd number of cache lines, so that they fall into
// different sets of the cache, and it leaves room for a last vector that runs over.
constexpr Index PointStride(Index matrix_size) {
  return RoundUp(matrix_size, 2 * kLineFloats) + kLineFloats;
}

// Pixels along one axis, `spacing` apart from `first`. Those from `begin` to `end` are in the
// image.
struct Comb {
  LIMPID_INLINE Comb(Index first, Index spacing, Index length)
      : first(first), spacing(spacing), begin(-first), end(length - first) {
    if (spacing > 1) {
      begin = CeilDiv(begin, spacing);
      end = CeilDiv(end, spacing);
    }
  }

  bool Has(int i) const { return i >= begin && i < end; }

  Index first, spacing, begin, end;
};

// A grid of pixels that may hang over the edges of its image.
template <int kRowCount, int kColumnCount>
struct Box {
  static constexpr int kRows = kRowCount, kColumns = kColumnCount;

  LIMPID_INLINE Box(Index image, Comb rows, Comb columns, Index height, Index width, Index channels)
      : rows(rows),
        columns(columns),
        origin(((image * height + rows.first) * width + columns.first) * channels),
        row_stride(rows.spacing * width * channels),
        column_stride(columns.spacing * channels) {}

  bool IsWhole() const { return Has(0, 0) && Has(kRows - 1, kColumns - 1); }
  bool Has(int row, int column) const { return rows.Has(row) && columns.Has(column); }

  Index Offset(Index row, Index column) const {
    return origin + row * row_stride + column * column_stride;
  }

  Comb rows, columns;
  Index origin, row_stride, column_stride;
};

template <class Y, class X>
struct Tiling {
  using Patch = Box<Y::kPatch, X::kPatch>;
  using Tile = Box<Y::kTile, X::kTile>;

  static Index Count(const Pass& pass) {
    return pass.batch * CountAlong<Y>(pass.y) * CountAlong<X>(pass.x);
  }

  static Cell At(const Pass& pass, Index index) {
    return Cell(index, CountAlong<Y>(pass.y), CountAlong<X>(pass.x));
  }

  static LIMPID_INLINE Patch PatchOf(const Pass& pass, const Cell& tile, Index channels) {
    const AxisPass &y = pass.y, &x = pass.x;
    return {tile.image,
            {y.Source(FirstStep<Y>(y, tile.row), 0), y.tap_spacing, y.source_size},
            {x.Source(FirstStep<X>(x, tile.column), 0), x.tap_spacing, x.source_size},
            y.source_size,
            x.source_size,
            channels};
  }

  static LIMPID_INLINE Tile PixelsOf(const Pass& pass, const Cell& tile) {
    const AxisPass &y = pass.y, &x = pass.x;
    return {tile.image,
            {FirstStep<Y>(y, tile.row), y.tap_spacing, y.target_size},
            {FirstStep<X>(x, tile.column), x.tap_spacing, x.target_size},
            y.target_size,
            x.target_size,
            pass.targets};
  }

  static void ExpectPatches(const Pass& pass, Parts source, Index begin, Index end,
                            Lookahead& lookahead) {
    for (int i = 0; i < source.count; ++i) {
      const Part& part = source.items[i];
      const auto box_of = [&](const Cell& tile) { return PatchOf(pass, tile, part.channels); };
      Expect(pass, begin, end, part.data, box_of, lookahead);
    }
  }

  static void ExpectPixels(const Pass& pass, const float* image, Index begin, Index end,
                           Lookahead& lookahead) {
    const auto box_of = [&](const Cell& tile) { return PixelsOf(pass, tile); };
    Expect(pass, begin, end, image, box_of, lookahead);
  }

  // Transforms up to a vector of channels of one box. Pixels outside the image count as zeros.
  template <template <class> class Transform>
  static LIMPID_INLINE void EnterDomain(const Box<Transform<Y>::kFrom, Transform<X>::kFrom>& box,
                                        const float* image, Index count, float* to,
                                        Index point_stride) {
    const auto write = [=](int row, int column, Vec value) {
      Store(to + (row * X::kPatch + column) * point_stride, value);
    };

    if (box.IsWhole() && count >= kLanes) {
      TransformBox<Transform, Y, X>(
          [&](int row, int column) { return Load(image + box.Offset(row, column)); }, write);
    } else {
      TransformBox<Transform, Y, X>(
          [&](int row, int column) {
            return box.Has(row, column) ? Load(image + box.Offset(row, column), count) : Vec{};
          },
          write);
    }
  }

  // Rows start on whole vectors, so that no store is split between two cache lines.
  static Index RowStride(const Pass& pass) { return RoundUp(pass.sources, kLanes); }

  // Fills `count` rows of `pass.sources` columns in each matrix, from tile `first` on.
  static void TransformPatches(const Pass& pass, Parts source, Index first, Index count, float* to,
                               Index point_stride) {
    Cell tile = At(pass, first);
    for (Index index = 0; index < count; ++index, tile.Next()) {
      for (int i = 0; i < source.count; ++i) {
        const Part& part = source.items[i];
        const Patch patch = PatchOf(pass, tile, part.channels);
        for (Index channel = 0; channel < part.channels; channel += kLanes) {
          EnterDomain<InputTransform>(patch, part.data + channel, part.channels - channel,
                                      to + channel, point_stride);
        }
        to += part.channels;
      }
      to += RowStride(pass) - pass.sources;
    }
  }

  // Turns up to a vector of channels of one tile into finished pixels.
  static LIMPID_INLINE void LeaveDomain(const float* from, Index point_stride,
                                        const Finisher& finish, const Tile& box, float* image,
                                        Index count) {
    const auto read = [=](int row, int column) {
      return Load(from + (row * X::kPatch + column) * point_stride);
    };

    if (box.IsWhole() && count >= kLanes) {
      TransformBox<OutputTransform, Y, X>(read, [&](int row, int column, Vec sum) {
        Store(image + box.Offset(row, column), finish(sum));
      });
    } else {
      TransformBox<OutputTransform, Y, X>(read, [&](int row, int column, Vec sum) {
        if (box.Has(row, column)) Store(image + box.Offset(row, column), finish(sum), count);
      });
    }
  }

  // Adds up to a vector of channels of another image to one tile.
  static LIMPID_INLINE void AddPixels(const float* from, const Tile& box, float* image,
                                      Index count) {
    const int rows = Min(Tile::kRows, box.rows.end), columns = Min(Tile::kColumns, box.columns.end);
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        const Index at = box.Offset(row, column);
        Store(image + at, Load(image + at, count) + Load(from + at, count), count);
      }
    }
  }

 private:
  template <class Rule>
  static Index CountAlong(const AxisPass& axis) {
    return CeilDiv(axis.steps, Rule::kTile * axis.tap_spacing) * axis.tap_spacing;
  }

  template <class Rule>
  static LIMPID_INLINE Index FirstStep(const AxisPass& axis, Index tile) {
    const Index phase = axis.tap_spacing > 1 ? tile % axis.tap_spacing : 0;
    return (tile - phase) * Rule::kTile + phase;
  }

  // Lists the rows of an image under tiles `begin` to `end`, whose boxes `box_of` gives.
  template <class BoxOf>
  static void Expect(const Pass& pass, Index begin, Index end, const float* image,
                     const BoxOf& box_of, Lookahead& lookahead) {
    while (begin < end) {
      const Cell tile = At(pass, begin);
      const Index count = Min(end - begin, tile.columns - tile.column);
      const auto box = box_of(tile);
      const Index left = Max(0, box.columns.begin);
      const Index right =
          Min((count - 1) / box.columns.spacing * X::kTile + box.kColumns, box.columns.end);

      for (Index row = Max(0, box.rows.begin); row < Min(box.kRows, box.rows.end); ++row) {
        lookahead.Add(image + box.Offset(row, left), image + box.Offset(row, right));
      }
      begin += count;
    }
  }
};

}  // namespace limpid::LIMPID_ISA
