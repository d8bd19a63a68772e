// Where the taps of a deformable convolution read. A point is one tap of one group, and the field
// holds for each pixel the (y, x) offsets of all its points, and then their masks.
#pragma once

#include "kernels/conv_pass.h"
#include "kernels/window_corners.h"

namespace limpid::LIMPID_ISA {

struct DeformSizes {
  explicit DeformSizes(const DeformShape& shape)
      : groups(shape.groups),
        taps(shape.conv.y.kernel * shape.conv.x.kernel),
        channels(shape.conv.input_channels / groups),
        points(groups * taps),
        depth(points * channels),
        outputs(shape.conv.output_channels),
        image_pixels(shape.conv.y.output * shape.conv.x.output),
        pixels(shape.conv.batch * image_pixels) {}

  // A pixel's samples are [groups, taps, channels], and a filter is [groups, channels, taps].
  Index WeightOfSample(Index sample) const {
    const Index point = sample / channels;
    return (point / taps * channels + sample % channels) * taps + point % taps;
  }

  Index groups, taps;
  Index channels;  // In each group.
  Index points, depth, outputs, image_pixels, pixels;
};

// Turns one pixel's field at a time into positions and masks, whole vectors at once.
class DeformPoints {
 public:
  static Index ScratchSize(const DeformSizes& sizes) { return 5 * RowSize(sizes); }

  DeformPoints(const DeformShape& shape, const DeformField& field, float* scratch)
      : shape_(shape.conv),
        sizes_(shape),
        field_(field),
        taps_(scratch),
        guides_(taps_ + RowSize(sizes_)),
        corners_(guides_ + RowSize(sizes_)),
        fractions_(corners_ + RowSize(sizes_)),
        masks_(fractions_ + RowSize(sizes_)) {
    ZeroFloats(scratch, ScratchSize(sizes_));
    for (Index point = 0; point < sizes_.points; ++point) {
      const Index tap = point % sizes_.taps;
      taps_[2 * point] = tap / shape_.x.kernel * shape_.y.dilation - shape_.y.padding;
      taps_[2 * point + 1] = tap % shape_.x.kernel * shape_.x.dilation - shape_.x.padding;
    }
  }

  // Locates the points from `first` up to `last` of an output pixel, counted through the batch.
  void MoveTo(Index pixel, Index first, Index last) {
    const Cell cell(pixel, shape_.y.output, shape_.x.output);
    const float* values = field_.values + pixel * 3 * sizes_.points;
    const Vec anchor = Pairs(cell.row * shape_.y.stride, cell.column * shape_.x.stride);
    image_ = cell.image;
    SpreadFlows(pixel);

    for (Index i = 2 * first; i < 2 * last; i += kLanes) {
      Vec offset = Load(values + i, 2 * last - i);
      if (field_.flow_count > 0) offset = Load(guides_ + i) + field_.reach * Tanh(offset);

      const Vec given = offset + (anchor + Load(taps_ + i));
      const Vec position = Abs(given) < Coordinate::kFar ? given : Splat(-Coordinate::kFar);
      const Vec corner = Floor(position);
      Store(corners_ + i, corner);
      Store(fractions_ + i, position - corner);
    }
    for (Index i = first; i < last; i += kLanes) {
      const Vec mask = Load(values + 2 * sizes_.points + i, last - i);
      Store(masks_ + i, field_.has_logits ? Sigmoid(mask) : mask);
    }
  }

  // Writes the masked samples of `groups` groups from `first_group` on, which are all that `image`
  // has, to their places in the pixel's row. `kChannels` is the width of a group, or 0 for any.
  template <Index kChannels>
  void Sample(const float* image, Index first_group, Index groups, float* row) const {
    const Index channels = kChannels ? kChannels : sizes_.channels, taps = sizes_.taps;
    const uint64_t height = shape_.y.input, width = shape_.x.input;
    const Index across = groups * channels, down = across * width;
    const CornerReader reader = ReaderOf(groups);

    for (Index group = 0, point = first_group * taps; group < groups; ++group) {
      const float* origin = image + image_ * height * down + group * channels;
      for (Index tap = 0; tap < taps; ++tap, ++point) {
        float* to = row + point * channels;
        const Coordinate y = CoordinateAt(2 * point), x = CoordinateAt(2 * point + 1);
        if (static_cast<uint64_t>(y.pixel) >= height - 1 ||
            static_cast<uint64_t>(x.pixel) >= width - 1) [[unlikely]] {
          reader.Sum(At(point, group, groups), image, MaskOf(point), to);
          continue;
        }

        const float* upper = origin + y.pixel * down + x.pixel * across;
        const float mask = masks_[point];
        ForEachVector(channels, [&](Index i, Index count) LIMPID_INLINE_LAMBDA {
          const auto blend = [&](const float* left) LIMPID_INLINE_LAMBDA {
            return Lerp(Load(left + i, count), Load(left + across + i, count), x.fraction);
          };
          Store(to + i, mask * Lerp(blend(upper), blend(upper + down), y.fraction), count);
        });
      }
    }
  }

  // The point as a reader of an image of `groups` groups takes it, with `group` among those.
  LIMPID_INLINE Point At(Index point, Index group, Index groups) const {
    const Index origin = image_ * shape_.y.input * shape_.x.input * groups + group;
    return {point, origin * sizes_.channels, CoordinateAt(2 * point + 1), CoordinateAt(2 * point)};
  }

  LIMPID_INLINE const float* MaskOf(Index point) const { return masks_ + point; }

  LIMPID_INLINE CornerReader ReaderOf(Index groups) const {
    WindowShape image{};
    image.width = shape_.x.input;
    image.groups = groups;
    image.channels = sizes_.channels;
    image.spacing = 1;
    return {image, {0, shape_.y.input}};
  }

 private:
  // Whole vectors are stored, from any point on.
  static Index RowSize(const DeformSizes& sizes) {
    return RoundUp(2 * sizes.points + kLanes, kLineFloats);
  }

  static LIMPID_INLINE Vec Pairs(float y, float x) {
    static constexpr float kIsOdd[] = {0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1};
    return Load(kIsOdd) > 0 ? Splat(x) : Splat(y);
  }

  LIMPID_INLINE Coordinate CoordinateAt(Index i) const {
    return {static_cast<Index>(corners_[i]), fractions_[i]};
  }

  void SpreadFlows(Index pixel) {
    for (Index index = 0; index < field_.flow_count; ++index) {
      const Index length = 2 * sizes_.points / field_.flow_count;
      const float* flow = field_.flows + (pixel * field_.flow_count + index) * 2;
      const Vec guide = Pairs(flow[1], flow[0]);
      for (Index i = 0; i < length; i += kLanes) Store(guides_ + index * length + i, guide);
    }
  }

  const ConvShape& shape_;
  const DeformSizes sizes_;
  const DeformField& field_;
  float *taps_, *guides_, *corners_, *fractions_, *masks_;
  Index image_ = 0;
};

}  // namespace limpid::LIMPID_ISA
