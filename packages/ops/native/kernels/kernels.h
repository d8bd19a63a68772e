// What the kernels offer to the addon. They trust their arguments: the addon has checked every
// shape against its buffer. All arrays are float32 and row-major, and images are NHWC.
#pragma once

#include <cstdint>

namespace limpid {

using Index = int64_t;

constexpr int kMaxRank = 8;
constexpr int kMaxOperands = 3;

// Arrays that are walked together over one shape, each with strides of its own.
struct Walk {
  int rank;
  Index shape[kMaxRank];
  Index strides[kMaxOperands][kMaxRank];
};

// An array seen as three axes, of which a kernel works along the middle one.
struct Slabs {
  Index outer;
  Index length;
  Index inner;
};

// A sparse matrix in compressed rows, with one row for each output position.
struct AxisMap {
  Index outputs;
  const int32_t* starts;
  const int32_t* indices;
  const float* weights;
};

struct MatMulShape {
  Index batch, rows, columns, depth;
  bool transpose_a, transpose_b;
};

constexpr int kMaxMlpParts = 8;
constexpr int kMaxMlpLayers = 8;

// The input is its parts side by side. Layer `n` has weights of [groups, widths[n], widths[n + 1]]
// and biases of [groups, widths[n + 1]], and ends in a leaky ReLU.
struct GroupedMlpJob {
  Index rows, groups;
  const int32_t* group_of_row;
  int parts, layers;
  Index part_widths[kMaxMlpParts], widths[kMaxMlpLayers + 1];
  const float *inputs[kMaxMlpParts], *weights[kMaxMlpLayers], *biases[kMaxMlpLayers];
  float slope, last_slope;
};

// The input is [sequences, tokens, 3, heads, head_size], the bias [heads, tokens, tokens], and the
// masks, which the sequences take in a cycle, [masks, tokens, tokens].
struct AttentionShape {
  Index sequences, tokens, heads, head_size, masks;
  float scale;
};

// The image is [batch, height, width, groups, channels]. src/primitives/window-geometry.ts
// describes the rest.
struct WindowShape {
  Index batch, height, width, groups, channels, points, points_per_turn, radius, spacing;
  bool is_y_first;
};

// Each kernel over windows gives the derivative for one operand. Only the slopes read their own.
struct WindowArrays {
  const float* image;
  const float* vectors;    // [batch, points, channels]
  const float* weights;    // [batch, points, taps]
  const float* positions;  // [batch, points, 2]
  float* output;
};

// Output i reads the inputs from `starts[i]` up to `ends[i]`.
struct PoolAxis {
  Index input, output;
  const int32_t* starts;
  const int32_t* ends;
};

struct PoolShape {
  Index batch, channels;
  PoolAxis y, x;
};

// A part of an 8-bit RGB image, whose rows lie `stride` bytes apart. Its sides are at least 2.
struct ByteWindow {
  const uint8_t* corner;
  Index stride, height, width;
};

// Summing a window's detail takes scratch for three rows, each this much longer than the window's.
constexpr Index kDetailMargin = 32;
constexpr Index kMaxDetailSide = 65536;

struct ConvAxis {
  Index input, output, kernel, stride, padding, dilation;
};

// Weights are [output channels, input channels / groups, height, width].
struct ConvShape {
  Index batch, input_channels, output_channels, groups;
  ConvAxis y, x;
};

// Backward runs from the output to the input: the input's gradient, or a transposed convolution.
enum class Direction { kForward, kBackward };

enum class ConvAlgorithm { kGemm, kWinograd, kDepthwise, kNarrow };

// An image whose channels are spread over several arrays.
struct Part {
  const float* data;
  Index channels;
};

struct Parts {
  const Part* items;
  int count;
};

// Applied to each result of a convolution, in this order. Any pointer may be null.
struct Epilogue {
  const float* bias;
  const float* slopes;  // Multiply the values below zero.
  bool one_slope;
  const float* residual;  // An image like the target, to add. Only `convolve` takes one.
};

// The convolution has one group. Its input has `groups` runs of channels with offsets of their own.
struct DeformShape {
  ConvShape conv;
  Index groups;
};

// For each output pixel, the (y, x) offsets of [groups, taps], and then their masks.
struct DeformField {
  const float* values;
  bool has_logits;  // The masks have yet to pass through a sigmoid.
  // [pixels, flow_count, (x, y)]. Each flow guides an equal run of the groups, and an offset is
  // then its flow plus `reach` times the tanh of its value.
  const float* flows;
  Index flow_count;
  float reach;
};

// Each gradient has the shape of one operand. Only the field's reads its own, which must be plain.
struct DeformArrays {
  const float* image;
  const float* weights;
  DeformField field;
  const float* gradient;  // Of the output.
  float* result;
};

struct ElementwiseKernel {
  const char* name;
  int operands;
  // The innermost stride of each operand is 0 or 1.
  void (*run)(const Walk& walk, const float* const* operands, float* output);
};

struct Kernels {
  const char* instruction_set;

  const ElementwiseKernel* elementwise;
  int elementwise_count;

  // The walk's first strides are the source's, and its second the target's.
  void (*copy)(const Walk& walk, const float* source, float* target);
  void (*sum)(const Slabs& slabs, const float* input, float* output);
  void (*max)(const Slabs& slabs, const float* input, float* output);
  void (*resample)(const Slabs& slabs, const AxisMap& map, const float* input, float* output);
  void (*take_rows)(const Slabs& table, Index count, const float* positions, const float* input,
                    float* output);
  void (*add_rows)(const Slabs& table, Index count, const float* positions, const float* input,
                   float* output);
  void (*mat_mul)(const MatMulShape& shape, const float* a, const float* b, float* output);
  void (*grouped_mlp)(const GroupedMlpJob& job, float* output);
  void (*layer_norm)(Index rows, Index width, const float* input, const float* weight,
                     const float* bias, float epsilon, float* output);
  void (*instance_norm)(const Slabs& slabs, const float* input, const float* weight,
                        const float* bias, float epsilon, float* output);
  void (*attention)(const AttentionShape& shape, const float* qkv, const float* bias,
                    const float* masks, float* output);

  void (*window_spread)(const WindowShape& shape, const WindowArrays& arrays);
  void (*window_sum)(const WindowShape& shape, const WindowArrays& arrays);
  void (*window_dots)(const WindowShape& shape, const WindowArrays& arrays);
  void (*window_slopes)(const WindowShape& shape, const WindowArrays& arrays);
  void (*take_largest)(const PoolShape& shape, const float* guide, const float* input,
                       float* output);
  void (*add_to_largest)(const PoolShape& shape, const float* guide, const float* input,
                         float* output);
  void (*sum_detail)(const ByteWindow& window, int32_t* scratch, int64_t* sums);

  // A convolution reads its weights packed for its algorithm, so that they can be packed once.
  ConvAlgorithm (*conv_algorithm)(const ConvShape& shape, Direction direction);
  Index (*packed_size)(const ConvShape& shape, Direction direction);
  void (*pack_weights)(const ConvShape& shape, Direction direction, const float* weights,
                       float* packed);
  void (*convolve)(const ConvShape& shape, Direction direction, Parts source, const float* packed,
                   const Epilogue& epilogue, float* target);
  void (*weight_gradient)(const ConvShape& shape, const float* input, const float* gradient,
                          float* weights);

  void (*deform_convolve)(const DeformShape& shape, Parts image, const float* weights,
                          const DeformField& field, const Epilogue& epilogue, float* output);
  void (*deform_image_gradient)(const DeformShape& shape, const DeformArrays& arrays);
  void (*deform_weight_gradient)(const DeformShape& shape, const DeformArrays& arrays);
  void (*deform_field_gradient)(const DeformShape& shape, const DeformArrays& arrays);
};

// kernels.cc is compiled once for each of these.
namespace baseline {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}

}  // namespace limpid
