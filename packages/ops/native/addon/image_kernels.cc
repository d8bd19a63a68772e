// Checks the arguments of the kernels over windows, of max pooling and of detail.
#include <vector>

#include "addon/addon.h"
#include "addon/arguments.h"

namespace limpid {
namespace {

// These keep a window's reach far below the coordinate that stands for "nowhere".
constexpr Index kMaxRadius = 4096;
constexpr Index kMaxSpacing = 4096;
constexpr Index kMaxImageSide = Index{1} << 29;

WindowShape ReadWindowShape(Napi::Object given) {
  const std::string order = given.Get("order").As<Napi::String>();
  Require(order == "xy" || order == "yx", "an order is xy or yx");

  const WindowShape shape{.batch = ReadIndex(given.Get("batch")),
                          .height = ReadIndex(given.Get("height"), 1, kMaxImageSide),
                          .width = ReadIndex(given.Get("width"), 1, kMaxImageSide),
                          .groups = ReadIndex(given.Get("groups"), 1),
                          .channels = ReadIndex(given.Get("channels"), 1),
                          .points = ReadIndex(given.Get("points")),
                          .points_per_turn = ReadIndex(given.Get("pointsPerTurn"), 1),
                          .radius = ReadIndex(given.Get("radius"), 0, kMaxRadius),
                          .spacing = ReadIndex(given.Get("spacing"), 1, kMaxSpacing),
                          .is_y_first = order == "yx"};
  // This throws for sizes that would overflow, even in an empty batch.
  SizeOf({shape.height, shape.width, shape.groups, shape.channels});
  return shape;
}

enum class Operand { kImage, kVectors, kWeights, kPositions };

float* ReadOperand(Napi::Value value, const WindowShape& shape, Operand operand) {
  const Index side = 2 * shape.radius + 1;
  switch (operand) {
    case Operand::kImage:
      return ReadFloats(value,
                        {shape.batch, shape.height, shape.width, shape.groups, shape.channels});
    case Operand::kVectors:
      return ReadFloats(value, {shape.batch, shape.points, shape.channels});
    case Operand::kWeights:
      return ReadFloats(value, {shape.batch, shape.points, side, side});
    default:
      return ReadFloats(value, {shape.batch, shape.points, 2});
  }
}

// The output has the shape of `kResult`. The inputs are the other operands, and the positions.
template <auto Kernels::* kKernel, Operand kResult>
void Windows(const Call& call) {
  const WindowShape shape = ReadWindowShape(call[0].As<Napi::Object>());
  const uint32_t count = kResult == Operand::kPositions ? 4 : 3;
  const Napi::Array inputs = ReadArray(call[1], count, count);

  uint32_t next = 0;
  const auto read = [&](Operand operand) -> const float* {
    const bool is_input = operand != kResult || operand == Operand::kPositions;
    return is_input ? ReadOperand(inputs.Get(next++), shape, operand) : nullptr;
  };
  const WindowArrays arrays{.image = read(Operand::kImage),
                            .vectors = read(Operand::kVectors),
                            .weights = read(Operand::kWeights),
                            .positions = read(Operand::kPositions),
                            .output = ReadOperand(call[2], shape, kResult)};
  (KernelsOf(call).*kKernel)(shape, arrays);
}

PoolAxis ReadPoolAxis(Napi::Value value) {
  const auto given = value.As<Napi::Object>();
  const Index input = ReadIndex(given.Get("length"), 1);
  const auto starts = ReadSpan<int32_t>(given.Get("starts"));
  const auto ends = ReadSpan<int32_t>(given.Get("ends"));

  Require(starts.size > 0 && starts.size == ends.size, "each cell needs a start and an end");
  for (Index i = 0; i < starts.size; ++i) {
    Require(starts.data[i] >= 0 && starts.data[i] < ends.data[i] && ends.data[i] <= input,
            "a cell is empty or outside its axis");
  }
  return {input, starts.size, starts.data, ends.data};
}

template <bool kTakes>
void Pool(const Call& call) {
  const auto given = call[0].As<Napi::Object>();
  const PoolShape shape{.batch = ReadIndex(given.Get("batch")),
                        .channels = ReadIndex(given.Get("channels")),
                        .y = ReadPoolAxis(given.Get("rows")),
                        .x = ReadPoolAxis(given.Get("columns"))};
  Require(SizeOf({shape.y.input, shape.x.input}) <= INT32_MAX, "an image is too large to pool");

  const auto read = [&](Napi::Value value, bool is_pooled) {
    return ReadFloats(value, {shape.channels, is_pooled ? shape.y.output : shape.y.input,
                              is_pooled ? shape.x.output : shape.x.input, shape.batch});
  };
  const Kernels& kernels = KernelsOf(call);
  (kTakes ? kernels.take_largest : kernels.add_to_largest)(
      shape, read(call[1], false), read(call[2], !kTakes), read(call[3], kTakes));
}

Napi::Value SumDetail(const Call& call) {
  const auto image = call[0].As<Napi::Object>(), window = call[1].As<Napi::Object>();
  const Index image_height = ReadIndex(image.Get("height")),
              image_width = ReadIndex(image.Get("width"));
  const Index height = ReadIndex(window.Get("height"), 2, kMaxDetailSide);
  const Index width = ReadIndex(window.Get("width"), 2, kMaxDetailSide);
  const Index top = ReadIndex(window.Get("top"), 0, image_height - height);
  const Index left = ReadIndex(window.Get("left"), 0, image_width - width);

  const Span<uint8_t> bytes = ReadSpan<uint8_t>(image.Get("data"));
  Require(bytes.size == SizeOf({image_height, image_width, 3}), "an image does not fill its size");

  std::vector<int32_t> scratch(3 * (width + kDetailMargin));
  int64_t sums[4] = {};
  const uint8_t* corner = bytes.data + 3 * (top * image_width + left);
  KernelsOf(call).sum_detail({corner, 3 * image_width, height, width}, scratch.data(), sums);

  auto result = Napi::Array::New(call.Env());
  for (const int64_t sum : sums) result[result.Length()] = static_cast<double>(sum);
  return result;
}

}  // namespace

void ExportImageKernels(Napi::Object exports) {
  Export<Windows<&Kernels::window_spread, Operand::kImage>>(exports, "windowSpread");
  Export<Windows<&Kernels::window_sum, Operand::kVectors>>(exports, "windowSum");
  Export<Windows<&Kernels::window_dots, Operand::kWeights>>(exports, "windowDots");
  Export<Windows<&Kernels::window_slopes, Operand::kPositions>>(exports, "windowSlopes");
  Export<Pool<true>>(exports, "takeLargest");
  Export<Pool<false>>(exports, "addToLargest");
  Export<SumDetail>(exports, "sumDetail");
}

}  // namespace limpid
