// Instance normalisation: each column of each slab by its own mean and variance. A slab is too
// large for the cache, so its moments are taken in pieces that fit, and it is read only twice.
#pragma once

#include "kernels/tasks.h"
#include "kernels/vec_math.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

constexpr Index kNormPieceRows = 128;

// A mean, and the sum of the squared distances from it.
struct Moments {
  Vec mean, squares;
};

LIMPID_INLINE Moments MomentsOfRows(const float* values, Index rows, Index width, Index count) {
  Vec sum{}, squares{};
  for (Index row = 0; row < rows; ++row) sum += Load(values + row * width, count);
  const Vec mean = sum / static_cast<float>(rows);
  for (Index row = 0; row < rows; ++row) {
    const Vec centred = Load(values + row * width, count) - mean;
    squares += centred * centred;
  }
  return {mean, squares};
}

// Merges the moments of the pieces of `length` rows, which lie `stride` apart (Chan et al., 1979).
inline Moments MergePieces(const Moments* pieces, Index stride, Index length) {
  const auto sum = [&](const auto& term) {
    Vec total{};
    for (Index first = 0, i = 0; first < length; first += kNormPieceRows, i += stride) {
      total += term(pieces[i], static_cast<float>(Min(kNormPieceRows, length - first)));
    }
    return total;
  };

  // Summing distances from the first piece keeps a small variance beside a large mean.
  const Vec shift =
      sum([&](Moments piece, float rows) { return rows * (piece.mean - pieces->mean); });
  const Vec mean = pieces->mean + shift / static_cast<float>(length);
  return {mean, sum([&](Moments piece, float rows) {
            return piece.squares + rows * (piece.mean - mean) * (piece.mean - mean);
          })};
}

inline void InstanceNorm(const Slabs& slabs, const float* input, const float* weight,
                         const float* bias, float epsilon, float* output) {
  struct Scaling {
    Vec mean, gain;
  };
  const Index width = slabs.inner, vectors = CeilDiv(width, kLanes);
  const Index pieces = CeilDiv(slabs.length, kNormPieceRows);
  if (pieces == 0) return;

  float* scratch = SharedScratch(slabs.outer * (pieces + 1) * vectors * 2 * kLanes);
  auto* moments = reinterpret_cast<Moments*>(scratch);
  auto* scalings = reinterpret_cast<Scaling*>(moments + slabs.outer * pieces * vectors);

  // Calls `visit(piece of the batch, offset of its first row, its rows)`.
  const auto for_each_piece = [&](const auto& visit) {
    const Index per_task = ItemsPerTask(Min(kNormPieceRows, slabs.length) * width);
    ParallelRuns(slabs.outer * pieces, per_task, [&](Index piece, Index end) {
      for (; piece < end; ++piece) {
        const Index first = piece % pieces * kNormPieceRows;
        visit(piece, (piece / pieces * slabs.length + first) * width,
              Min(kNormPieceRows, slabs.length - first));
      }
    });
  };

  for_each_piece([=](Index piece, Index offset, Index rows) {
    ForEachVector(width, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
      moments[piece * vectors + i / kLanes] = MomentsOfRows(input + offset + i, rows, width, count);
    });
  });

  for (Index slab = 0; slab < slabs.outer; ++slab) {
    ForEachVector(width, [&](Index i, Index count) {
      const Moments all =
          MergePieces(moments + slab * pieces * vectors + i / kLanes, vectors, slabs.length);
      const Vec deviation = Sqrt(all.squares / static_cast<float>(slabs.length) + epsilon);
      scalings[slab * vectors + i / kLanes] = {all.mean, Load(weight + i, count) / deviation};
    });
  }

  for_each_piece([=](Index piece, Index offset, Index rows) {
    for (Index row = 0; row < rows; ++row, offset += width) {
      const Scaling* scaling = scalings + piece / pieces * vectors;
      ForEachVector(width, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
        const Vec centred = Load(input + offset + i, count) - scaling->mean;
        Store(output + offset + i, centred * scaling->gain + Load(bias + i, count), count);
        ++scaling;
      });
    }
  });
}

}  // namespace limpid::LIMPID_ISA
