// 3×3 convolutions whose blocks of tiles are too large for one core's cache: those at stride 2,
// with 81 points, and those with very many channels. So the threads share each block, and take it
// together through the input transform, the products and the output transform.
//
// At stride 2, backward is forward's transforms in reverse, and its patches overlap by a pixel. At
// stride 1, it is a forward convolution with the kernel turned round.
#pragma once

#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "kernels/winograd_six_points.h"
#include "kernels/winograd_strided_points.h"
#include "kernels/winograd_tiles.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

// Beside a rule's usual members, it has a `kStride`, and `kWeights`: points beyond that many share
// the last weight.
template <class Rule>
class SharedWinogradConv {
 public:
  SharedWinogradConv(const ConvShape& shape, Direction direction)
      : is_turned_(direction == Direction::kBackward && Rule::kStride == 1),
        is_reversed_(direction == Direction::kBackward && Rule::kStride > 1),
        shape_(is_turned_ ? Turned(shape) : shape) {}

  static bool Fits(const ConvShape& shape) {
    const auto fits = [](const ConvAxis& axis) {
      return axis.kernel == Rule::kKernel && axis.stride == Rule::kStride && axis.dilation == 1;
    };
    return shape.groups == 1 && fits(shape.y) && fits(shape.x) &&
           Min(shape.input_channels, shape.output_channels) >= Rule::kLeastChannels;
  }

  // Against a plain matrix product, whose weights are a quarter of the size.
  static bool Pays(const ConvShape& shape) {
    const Index taps = shape.batch * shape.y.output * shape.x.output * kTaps;
    return Fits(shape) && CountTiles(shape) >= kLeastTiles && CountTiles(shape) * kPoints < taps;
  }

  static Index PackedSize(const Pass& pass) { return kWeights * LayoutOf(pass).size(); }

  void Pack(const Pass& pass, const float* weights, float* packed) const {
    const Panels layout = LayoutOf(pass);
    ForEachKernelVector(pass, [&](Index source, Index target, Index offset) {
      float* to = packed + layout.Offset(source, target);
      TransformBox<SharedKernelTransform, Rule, Rule>(
          [&](int row, int column) {
            const int tap = row * Rule::kKernel + column;
            return LoadStrided(weights + offset + (is_turned_ ? kTaps - 1 - tap : tap),
                               pass.target_weight_stride, pass.targets - target);
          },
          [&](int row, int column, Vec value) {
            Store(to + (row * Rule::kWeights + column) * layout.size(), value);
          });
    });
  }

  void Run(const Pass& pass, Parts source, const float* packed, const Epilogue& epilogue,
           float* target) const {
    const Panels layout = LayoutOf(pass);
    Points inputs(pass.sources), sums(pass.targets);
    inputs.data = SharedScratch(inputs.size() + sums.size());
    sums.data = inputs.data + inputs.size();

    ForEachBlock([&](Index begin, Index count) {
      ParallelFor(count,
                  [&](Index row) { Enter(!is_reversed_, source, begin + row, inputs, row); });

      ParallelFor(kPoints, [&](Index point) {
        const float* weights = packed + WeightOf(point) * layout.size();
        for (Index first = 0; first < layout.columns; first += kPanelWidth) {
          const float* panel = weights + layout.Offset(0, first);
          const float* next = panel + layout.depth * layout.WidthAt(first);
          Lookahead lookahead;
          lookahead.Add(next, next + Min(next - panel, packed + PackedSize(pass) - next));
          MultiplyPanel({inputs.At(point, 0), inputs.row_stride, 1}, count, panel, layout.depth,
                        layout.WidthAt(first), sums.At(point, 0) + first, sums.row_stride, false,
                        &lookahead);
        }
      });

      if constexpr (Rule::kStride > 1) {
        if (is_reversed_) return LeaveAsPatches(sums, begin, count, epilogue, target);
      }
      ParallelFor(
          count, [&](Index row) { LeaveAsTile(sums, row, TileAt(begin + row), epilogue, target); });
    });
  }

  void WeightGradient(const Pass& pass, const float* input, const float* gradient,
                      float* weights) const {
    const Panels layout = LayoutOf(pass);
    const Index sum_stride = PointStride(layout.size());
    const Part input_part{input, pass.sources}, gradient_part{gradient, pass.targets};
    Points patches(pass.sources), tiles(pass.targets);
    float* sums = SharedScratch(kWeights * sum_stride + patches.size() + tiles.size());
    patches.data = sums + kWeights * sum_stride;
    tiles.data = patches.data + patches.size();

    ForEachBlock([&](Index begin, Index count) {
      ParallelFor(count, [&](Index row) {
        Enter(true, {&input_part, 1}, begin + row, patches, row);
        Enter(false, {&gradient_part, 1}, begin + row, tiles, row);
      });

      // The weights with the most points come last in their list, and go first here.
      ParallelFor(kWeights, [&](Index task) {
        const Index weight = kWeights - 1 - task;
        AddProducts(layout, weight, patches, tiles, count, begin > 0, sums + weight * sum_stride);
      });
    });

    ForEachKernelVector(pass, [&](Index source, Index target, Index offset) {
      const float* from = sums + layout.Offset(source, target);
      TransformBox<SharedKernelAdjoint, Rule, Rule>(
          [&](int row, int column) {
            return Load(from + (row * Rule::kWeights + column) * sum_stride);
          },
          [&](int row, int column, Vec value) {
            StoreStrided(weights + offset + row * Rule::kKernel + column, pass.target_weight_stride,
                         value, pass.targets - target);
          });
    });
  }

 private:
  using Tiles = Tiling<Rule, Rule>;

  static constexpr int kTaps = Rule::kKernel * Rule::kKernel;
  static constexpr int kPoints = Rule::kPatch * Rule::kPatch;
  static constexpr int kWeights = Rule::kWeights * Rule::kWeights;
  static constexpr int kStep = Rule::kTile * Rule::kStride;  // From one patch to the next.
  static constexpr Index kBlockTiles = 8 * kBlockRows;
  static constexpr Index kLeastTiles = 16;

  // A block of tiles in Winograd's domain: a matrix for each point, with a row for each tile.
  struct Points {
    explicit Points(Index channels)
        : row_stride(PointStride(channels)), point_stride(PointStride(kBlockTiles * row_stride)) {}

    Index size() const { return kPoints * point_stride; }
    float* At(Index point, Index row) const {
      return data + point * point_stride + row * row_stride;
    }

    Index row_stride, point_stride;
    float* data = nullptr;
  };

  static Panels LayoutOf(const Pass& pass) { return {pass.sources, pass.targets}; }

  static ConvShape Turned(const ConvShape& shape) {
    const auto turn = [](const ConvAxis& axis) {
      return ConvAxis{axis.output, axis.input, axis.kernel, 1, axis.kernel - 1 - axis.padding, 1};
    };
    return {shape.batch, shape.output_channels, shape.input_channels,
            1,           turn(shape.y),         turn(shape.x)};
  }

  // The tiles cover the output, and their patches the input, even a last row that nothing reads.
  static Index CountAlong(const ConvAxis& axis) {
    const Index overlap = Rule::kPatch - kStep;
    return Max(CeilDiv(axis.output, Rule::kTile),
               CeilDiv(axis.input + axis.padding - overlap, kStep));
  }

  static Index CountTiles(const ConvShape& shape) {
    return shape.batch * CountAlong(shape.y) * CountAlong(shape.x);
  }

  static Index WeightOf(Index point) {
    const auto along = [](Index index) { return Min(index, Rule::kWeights - 1); };
    return along(point / Rule::kPatch) * Rule::kWeights + along(point % Rule::kPatch);
  }

  // Calls `visit(source channel, first target channel, offset of their kernel)`.
  template <class Visit>
  static void ForEachKernelVector(const Pass& pass, const Visit& visit) {
    ParallelRuns(pass.targets, kLanes, [&](Index target, Index) {
      for (Index source = 0; source < pass.sources; ++source) {
        visit(source, target,
              source * pass.source_weight_stride + target * pass.target_weight_stride);
      }
    });
  }

  // Adds the transposed patches times the tiles, at each point of one weight, to its packed sums.
  static void AddProducts(const Panels& layout, Index weight, const Points& patches,
                          const Points& tiles, Index count, bool accumulate, float* sums) {
    float* panel = TaskScratch(count * kPanelWidth);
    for (Index point = 0; point < kPoints; ++point) {
      if (WeightOf(point) != weight) continue;

      for (Index first = 0; first < layout.columns; first += kPanelWidth) {
        const Index width = layout.WidthAt(first);
        for (Index row = 0; row < count; ++row) {
          CopyFloats(tiles.At(point, row) + first, panel + row * width, width);
        }
        MultiplyPanel({patches.At(point, 0), 1, patches.row_stride}, layout.depth, panel, count,
                      width, sums + layout.Offset(0, first), width, accumulate);
      }
      accumulate = true;
    }
  }

  template <class Visit>
  void ForEachBlock(const Visit& visit) const {
    const Index tiles = CountTiles(shape_);
    const Index size = RoundUp(CeilDiv(tiles, CeilDiv(tiles, kBlockTiles)), kBlockRows);
    for (Index begin = 0; begin < tiles; begin += size) visit(begin, Min(size, tiles - begin));
  }

  Cell TileAt(Index index) const { return Cell(index, CountAlong(shape_.y), CountAlong(shape_.x)); }

  typename Tiles::Patch PatchOf(const Cell& tile, Index channels) const {
    const ConvAxis &y = shape_.y, &x = shape_.x;
    const Comb rows(tile.row * kStep - y.padding, 1, y.input);
    const Comb columns(tile.column * kStep - x.padding, 1, x.input);
    return {tile.image, rows, columns, y.input, x.input, channels};
  }

  typename Tiles::Tile PixelsOf(const Cell& tile, Index channels) const {
    const ConvAxis &y = shape_.y, &x = shape_.x;
    const Comb rows(tile.row * Rule::kTile, 1, y.output);
    const Comb columns(tile.column * Rule::kTile, 1, x.output);
    return {tile.image, rows, columns, y.output, x.output, channels};
  }

  // Transforms a patch of the input, or else a tile of the output, into one row of `points`.
  void Enter(bool is_input, Parts image, Index index, const Points& points, Index row) const {
    const Cell tile = TileAt(index);
    float* to = points.At(0, row);
    for (int i = 0; i < image.count; to += image.items[i++].channels) {
      const auto [data, channels] = image.items[i];
      const auto patch = PatchOf(tile, channels);
      const auto pixels = PixelsOf(tile, channels);

      for (Index done = 0; done < channels; done += kLanes) {
        if (is_input) {
          Tiles::template EnterDomain<InputTransform>(patch, data + done, channels - done,
                                                      to + done, points.point_stride);
        } else {
          Tiles::template EnterDomain<OutputAdjoint>(pixels, data + done, channels - done,
                                                     to + done, points.point_stride);
        }
      }
    }
  }

  void LeaveAsTile(const Points& sums, Index row, const Cell& tile, const Epilogue& epilogue,
                   float* output) const {
    const auto pixels = PixelsOf(tile, shape_.output_channels);
    for (Index channel = 0; channel < shape_.output_channels; channel += kLanes) {
      const Index left = shape_.output_channels - channel;
      Tiles::LeaveDomain(sums.At(0, row) + channel, sums.point_stride,
                         Finisher(epilogue, channel, left), pixels, output + channel, left);
    }
  }

  // Patches overlap, so each thread takes some channels of them all, in order.
  void LeaveAsPatches(const Points& sums, Index begin, Index count, const Epilogue& epilogue,
                      float* input) const {
    const Index share = RoundUp(CeilDiv(shape_.input_channels, ThreadCount()), kLineFloats);
    ParallelRuns(shape_.input_channels, share, [&](Index first, Index last) {
      for (Index row = 0; row < count; ++row) {
        LeaveAsPatch(sums, row, TileAt(begin + row), first, last, epilogue, input);
      }
    });
  }

  // A patch adds to the edges that earlier ones have begun, and leaves its far edges unfinished.
  void LeaveAsPatch(const Points& sums, Index sum_row, const Cell& tile, Index first, Index last,
                    const Epilogue& epilogue, float* input) const {
    const auto patch = PatchOf(tile, shape_.input_channels);
    for (Index channel = first; channel < last; channel += kLanes) {
      const Index left = last - channel;
      const Finisher finish(epilogue, channel, left);
      const float* from = sums.At(0, sum_row) + channel;

      TransformBox<InputAdjoint, Rule, Rule>(
          [&](int row, int column) {
            return Load(from + (row * Rule::kPatch + column) * sums.point_stride);
          },
          [&](int row, int column, Vec sum) {
            if (!patch.Has(row, column)) return;
            float* to = input + patch.Offset(row, column) + channel;
            const bool is_begun = (row == 0 && tile.row > 0) || (column == 0 && tile.column > 0);
            const bool is_open = (row == kStep && tile.row + 1 < tile.rows) ||
                                 (column == kStep && tile.column + 1 < tile.columns);
            if (is_begun) sum += Load(to, left);
            Store(to, is_open ? sum : finish(sum), left);
          });
    }
  }

  bool is_turned_, is_reversed_;
  ConvShape shape_;
};

struct WideSixPoints : SixPoints {
  static constexpr int kStride = 1, kWeights = kPatch;
  // With fewer, WinogradConv keeps a block in the cache, and is faster.
  static constexpr Index kLeastChannels = 256;
};

using WideWinogradConv = SharedWinogradConv<WideSixPoints>;
using StridedWinogradConv = SharedWinogradConv<StridedPoints>;

}  // namespace limpid::LIMPID_ISA
