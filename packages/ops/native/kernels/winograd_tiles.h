// Moves 4×4 tiles of an image into and out of Winograd's domain. There, a block of tiles is 36
// matrices, one for each point of a patch, with a row for each tile and a column for each channel.
#pragma once

#include "kernels/conv_pass.h"
#include "kernels/lookahead.h"
#include "kernels/winograd_transforms.h"

namespace limpid::LIMPID_ISA {

inline Index TileCount(const Pass& pass) {
  return pass.batch * CeilDiv(pass.y.steps, kTileSide) * CeilDiv(pass.x.steps, kTileSide);
}

inline Cell TileAt(const Pass& pass, Index index) {
  return Cell(index, CeilDiv(pass.y.steps, kTileSide), CeilDiv(pass.x.steps, kTileSide));
}

// The distance between the 36 matrices. It is an odd number of cache lines, so that they fall into
// different sets of the cache, and it leaves room for a last vector that runs over.
constexpr Index PointStride(Index matrix_size) {
  return RoundUp(matrix_size, 2 * kLineFloats) + kLineFloats;
}

// A square of pixels that may hang over the edges of its image.
template <int kSide>
struct Square {
  static constexpr int kSize = kSide;

  Square(Index image, Index top, Index left, Index height, Index width, Index channels)
      : origin(((image * height + top) * width + left) * channels),
        row_stride(width * channels),
        channels(channels),
        first_row(-top),
        end_row(height - top),
        first_column(-left),
        end_column(width - left) {}

  bool IsWhole() const { return Has(0, 0) && Has(kSide - 1, kSide - 1); }

  bool Has(int row, int column) const {
    return row >= first_row && row < end_row && column >= first_column && column < end_column;
  }

  Index Offset(Index row, Index column) const {
    return origin + row * row_stride + column * channels;
  }

  Index origin, row_stride, channels, first_row, end_row, first_column, end_column;
};

inline Square<kPatchSide> PatchOf(const Pass& pass, const Cell& tile, Index channels) {
  return {tile.image,
          pass.y.Source(tile.row * kTileSide, 0),
          pass.x.Source(tile.column * kTileSide, 0),
          pass.y.source_size,
          pass.x.source_size,
          channels};
}

inline Square<kTileSide> PixelsOf(const Pass& pass, const Cell& tile) {
  return {tile.image,         tile.row * kTileSide, tile.column * kTileSide,
          pass.y.target_size, pass.x.target_size,   pass.targets};
}

// Lists the rows of an image under tiles `begin` to `end`, whose squares `square_of` gives.
template <class SquareOf>
void ExpectTiles(const Pass& pass, Index begin, Index end, const float* image,
                 const SquareOf& square_of, Lookahead& lookahead) {
  while (begin < end) {
    const Cell tile = TileAt(pass, begin);
    const Index count = Min(end - begin, tile.columns - tile.column);
    const auto square = square_of(tile);
    const Index left = Max(0, square.first_column);
    const Index right = Min((count - 1) * kTileSide + square.kSize, square.end_column);

    for (Index row = Max(0, square.first_row); row < Min(square.kSize, square.end_row); ++row) {
      lookahead.Add(image + square.Offset(row, left), image + square.Offset(row, right));
    }
    begin += count;
  }
}

inline void ExpectPatches(const Pass& pass, Parts source, Index begin, Index end,
                          Lookahead& lookahead) {
  for (int i = 0; i < source.count; ++i) {
    const Part& part = source.items[i];
    const auto square_of = [&](const Cell& tile) { return PatchOf(pass, tile, part.channels); };
    ExpectTiles(pass, begin, end, part.data, square_of, lookahead);
  }
}

inline void ExpectPixels(const Pass& pass, const float* image, Index begin, Index end,
                         Lookahead& lookahead) {
  const auto square_of = [&](const Cell& tile) { return PixelsOf(pass, tile); };
  ExpectTiles(pass, begin, end, image, square_of, lookahead);
}

// Transforms up to a vector of channels of one square. Pixels outside the image count as zeros.
template <class Transform>
LIMPID_INLINE void EnterDomain(const Square<Transform::kFrom>& square, const float* image,
                               Index count, float* to, Index point_stride) {
  const auto write = [=](int row, int column, Vec value) {
    Store(to + (row * kPatchSide + column) * point_stride, value);
  };

  if (square.IsWhole() && count >= kLanes) {
    TransformSquare<Transform>(
        [&](int row, int column) { return Load(image + square.Offset(row, column)); }, write);
  } else {
    TransformSquare<Transform>(
        [&](int row, int column) {
          return square.Has(row, column) ? Load(image + square.Offset(row, column), count) : Vec{};
        },
        write);
  }
}

// Fills `count` rows of `pass.sources` columns in each matrix, from tile `first` on.
inline void TransformPatches(const Pass& pass, Parts source, Index first, Index count, float* to,
                             Index point_stride) {
  Cell tile = TileAt(pass, first);
  for (Index index = 0; index < count; ++index, tile.Next()) {
    for (int i = 0; i < source.count; ++i) {
      const Part& part = source.items[i];
      const Square<kPatchSide> patch = PatchOf(pass, tile, part.channels);
      for (Index channel = 0; channel < part.channels; channel += kLanes) {
        EnterDomain<InputTransform>(patch, part.data + channel, part.channels - channel,
                                    to + channel, point_stride);
      }
      to += part.channels;
    }
  }
}

// Turns up to a vector of channels of one tile into finished pixels.
LIMPID_INLINE void LeaveDomain(const float* from, Index point_stride, const Finisher& finish,
                               const Square<kTileSide>& square, float* image, Index count) {
  const auto read = [=](int row, int column) {
    return Load(from + (row * kPatchSide + column) * point_stride);
  };

  if (square.IsWhole() && count >= kLanes) {
    TransformSquare<OutputTransform>(read, [&](int row, int column, Vec sum) {
      Store(image + square.Offset(row, column), finish(sum));
    });
  } else {
    TransformSquare<OutputTransform>(read, [&](int row, int column, Vec sum) {
      if (square.Has(row, column)) Store(image + square.Offset(row, column), finish(sum), count);
    });
  }
}

}  // namespace limpid::LIMPID_ISA
