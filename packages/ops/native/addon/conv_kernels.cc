// Checks the arguments of the convolution kernels.
#include <vector>

#include "addon/addon.h"
#include "addon/arguments.h"

namespace limpid {
namespace {

constexpr Index kMaxLength = INT32_MAX;
constexpr Index kMaxStride = 4096;
constexpr uint32_t kMaxParts = 1024;

ConvShape ReadShape(Napi::Value value) {
  const auto geometry = value.As<Napi::Object>();
  const Napi::Array input = ReadArray(geometry.Get("input"), 4, 4);
  const Napi::Array weight = ReadArray(geometry.Get("weight"), 4, 4);
  const Napi::Array stride = ReadArray(geometry.Get("stride"), 2, 2);
  const Napi::Array padding = ReadArray(geometry.Get("padding"), 2, 2);
  const Napi::Array dilation = ReadArray(geometry.Get("dilation"), 2, 2);

  const auto read_axis = [&](uint32_t index) {
    ConvAxis axis{.input = ReadIndex(input.Get(index + 1), 1, kMaxLength),
                  .output = 0,
                  .kernel = ReadIndex(weight.Get(index + 2), 1, kMaxLength),
                  .stride = ReadIndex(stride.Get(index), 1, kMaxStride),
                  .padding = ReadIndex(padding.Get(index), 0, kMaxLength),
                  .dilation = ReadIndex(dilation.Get(index), 1, kMaxStride)};
    const Index room = axis.input + 2 * axis.padding - (axis.kernel - 1) * axis.dilation - 1;
    Require(room >= 0, "the padded input is smaller than the kernel");
    axis.output = room / axis.stride + 1;
    return axis;
  };

  const ConvShape shape{.batch = ReadIndex(input.Get(0u), 1, kMaxLength),
                        .input_channels = ReadIndex(input.Get(3), 1, kMaxLength),
                        .output_channels = ReadIndex(weight.Get(0u), 1, kMaxLength),
                        .groups = ReadIndex(geometry.Get("groups"), 1, kMaxLength),
                        .y = read_axis(0),
                        .x = read_axis(1)};
  Require(shape.input_channels % shape.groups == 0 && shape.output_channels % shape.groups == 0,
          "the channels do not divide into the groups");

  // These throw for sizes that would overflow.
  SizeOf({shape.output_channels, shape.input_channels, shape.y.kernel, shape.x.kernel});
  SizeOf({shape.batch, shape.y.input, shape.x.input, shape.input_channels});
  SizeOf({shape.batch, shape.y.output, shape.x.output, shape.output_channels});
  return shape;
}

Direction ReadDirection(Napi::Value value) {
  const std::string name = value.As<Napi::String>();
  Require(name == "forward" || name == "backward", "a direction is forward or backward");
  return name == "forward" ? Direction::kForward : Direction::kBackward;
}

float* ReadWeights(Napi::Value value, const ConvShape& shape) {
  return ReadFloats(value, {shape.output_channels, shape.input_channels / shape.groups,
                            shape.y.kernel, shape.x.kernel});
}

struct Image {
  Index pixels;
  Index channels;
};

Image InputOf(const ConvShape& shape) {
  return {shape.batch * shape.y.input * shape.x.input, shape.input_channels};
}

Image OutputOf(const ConvShape& shape) {
  return {shape.batch * shape.y.output * shape.x.output, shape.output_channels};
}

float* ReadImage(Napi::Value value, const Image& image) {
  return ReadFloats(value, {image.pixels, image.channels});
}

std::vector<Part> ReadParts(Napi::Value value, const Image& image, uint32_t most) {
  const Napi::Array given = ReadArray(value, 1, most);
  std::vector<Part> parts;
  Index channels = 0;
  for (uint32_t i = 0; i < given.Length(); ++i) {
    const Span<float> floats = ReadSpan<float>(given.Get(i));
    Require(floats.size % image.pixels == 0, "a part does not have the image's pixels");
    parts.push_back({floats.data, floats.size / image.pixels});
    channels += parts.back().channels;
  }
  Require(channels == image.channels, "the parts do not add up to the image's channels");
  return parts;
}

Epilogue ReadEpilogue(Napi::Value bias, Napi::Value slopes, Index channels) {
  Epilogue epilogue{};
  if (!bias.IsUndefined()) epilogue.bias = ReadFloats(bias, {channels});
  if (!slopes.IsUndefined()) {
    epilogue.one_slope = ReadSpan<float>(slopes).size == 1;
    epilogue.slopes = ReadFloats(slopes, {epilogue.one_slope ? 1 : channels});
  }
  return epilogue;
}

Napi::Value PlanConv(const Call& call) {
  constexpr const char* kNames[] = {"gemm", "winograd", "depthwise", "narrow"};
  const Kernels& kernels = KernelsOf(call);
  const ConvShape shape = ReadShape(call[0]);
  const Direction direction = ReadDirection(call[1]);

  auto plan = Napi::Object::New(call.Env());
  plan["algorithm"] = kNames[static_cast<int>(kernels.conv_algorithm(shape, direction))];
  plan["packedSize"] = static_cast<double>(kernels.packed_size(shape, direction));
  return plan;
}

void PackWeights(const Call& call) {
  const Kernels& kernels = KernelsOf(call);
  const ConvShape shape = ReadShape(call[0]);
  const Direction direction = ReadDirection(call[1]);
  kernels.pack_weights(shape, direction, ReadWeights(call[2], shape),
                       ReadFloats(call[3], {kernels.packed_size(shape, direction)}));
}

void Convolve(const Call& call) {
  const Kernels& kernels = KernelsOf(call);
  const ConvShape shape = ReadShape(call[0]);
  const Direction direction = ReadDirection(call[1]);
  const bool is_forward = direction == Direction::kForward;
  const Image source = is_forward ? InputOf(shape) : OutputOf(shape);
  const Image target = is_forward ? OutputOf(shape) : InputOf(shape);

  const std::vector<Part> parts = ReadParts(call[2], source, shape.groups == 1 ? kMaxParts : 1);
  Epilogue epilogue = ReadEpilogue(call[5], call[6], target.channels);
  if (!call[7].IsUndefined()) {
    Require(is_forward, "only the forward direction takes a residual");
    epilogue.residual = ReadImage(call[7], target);
  }
  kernels.convolve(shape, direction, {parts.data(), static_cast<int>(parts.size())},
                   ReadFloats(call[3], {kernels.packed_size(shape, direction)}), epilogue,
                   ReadImage(call[4], target));
}

void WeightGradient(const Call& call) {
  const ConvShape shape = ReadShape(call[0]);
  KernelsOf(call).weight_gradient(shape, ReadImage(call[1], InputOf(shape)),
                                  ReadImage(call[2], OutputOf(shape)), ReadWeights(call[3], shape));
}

DeformShape ReadDeformShape(Napi::Value value) {
  const DeformShape shape{ReadShape(value),
                          ReadIndex(value.As<Napi::Object>().Get("deformGroups"), 1, kMaxLength)};
  Require(shape.conv.groups == 1, "a deformable convolution's weights must have one group");
  Require(shape.conv.input_channels % shape.groups == 0,
          "the channels do not divide into the deformable groups");
  return shape;
}

float* ReadField(Napi::Value value, const DeformShape& shape) {
  const ConvShape& conv = shape.conv;
  return ReadFloats(value, {OutputOf(conv).pixels, 3, shape.groups, conv.y.kernel, conv.x.kernel});
}

void ReadPrediction(Napi::Object given, const DeformShape& shape, DeformField& field) {
  const Index pixels = OutputOf(shape.conv).pixels;
  field.has_logits = true;
  if (given.Get("flows").IsUndefined()) return;

  field.flow_count = ReadSpan<float>(given.Get("flows")).size / (2 * pixels);
  Require(field.flow_count > 0 && shape.groups % field.flow_count == 0,
          "the deformable groups do not divide among the flows");
  field.flows = ReadFloats(given.Get("flows"), {pixels, field.flow_count, 2});
  field.reach = given.Get("reach").As<Napi::Number>().FloatValue();
}

void DeformConvolve(const Call& call) {
  const DeformShape shape = ReadDeformShape(call[0]);
  const std::vector<Part> parts = ReadParts(call[1], InputOf(shape.conv), kMaxParts);
  for (const Part& part : parts) {
    Require(part.channels % (shape.conv.input_channels / shape.groups) == 0,
            "a part is not a whole number of deformable groups");
  }

  DeformField field{};
  field.values = ReadField(call[3], shape);
  if (!call[7].IsUndefined()) ReadPrediction(call[7].As<Napi::Object>(), shape, field);
  KernelsOf(call).deform_convolve(shape, {parts.data(), static_cast<int>(parts.size())},
                                  ReadWeights(call[2], shape.conv), field,
                                  ReadEpilogue(call[5], call[6], shape.conv.output_channels),
                                  ReadImage(call[4], OutputOf(shape.conv)));
}

enum class Operand { kImage, kWeights, kField };

float* ReadOperand(Napi::Value value, const DeformShape& shape, Operand operand) {
  if (operand == Operand::kImage) return ReadImage(value, InputOf(shape.conv));
  return operand == Operand::kWeights ? ReadWeights(value, shape.conv) : ReadField(value, shape);
}

// The result has the shape of `kResult`. The inputs are the image, the weights, the field and the
// output's gradient.
template <auto Kernels::* kKernel, Operand kResult>
void DeformGradient(const Call& call) {
  const DeformShape shape = ReadDeformShape(call[0]);
  const Napi::Array inputs = ReadArray(call[1], 4, 4);
  DeformField field{};
  field.values = ReadField(inputs.Get(2), shape);

  const DeformArrays arrays{.image = ReadOperand(inputs.Get(0u), shape, Operand::kImage),
                            .weights = ReadOperand(inputs.Get(1), shape, Operand::kWeights),
                            .field = field,
                            .gradient = ReadImage(inputs.Get(3), OutputOf(shape.conv)),
                            .result = ReadOperand(call[2], shape, kResult)};
  (KernelsOf(call).*kKernel)(shape, arrays);
}

}  // namespace

void ExportConvKernels(Napi::Object exports) {
  Export<PlanConv>(exports, "planConv");
  Export<PackWeights>(exports, "packWeights");
  Export<Convolve>(exports, "convolve");
  Export<WeightGradient>(exports, "weightGradient");
  Export<DeformConvolve>(exports, "deformConvolve");
  Export<DeformGradient<&Kernels::deform_image_gradient, Operand::kImage>>(exports,
                                                                           "deformImageGradient");
  Export<DeformGradient<&Kernels::deform_weight_gradient, Operand::kWeights>>(
      exports, "deformWeightGradient");
  Export<DeformGradient<&Kernels::deform_field_gradient, Operand::kField>>(exports,
                                                                           "deformFieldGradient");
}

}  // namespace limpid
