// Checks the arguments of the kernels over plain arrays.
#include "addon/addon.h"
#include "addon/arguments.h"

namespace limpid {
namespace {

// Reads a shape, and a list of strides for each of `count` arrays.
Walk ReadWalk(Napi::Value given_shape, Napi::Value given_strides, int count) {
  const Napi::Array shape = ReadArray(given_shape, 1, kMaxRank);
  const Napi::Array lists = ReadArray(given_strides, count, count);

  Walk walk{};
  walk.rank = shape.Length();
  for (int axis = 0; axis < walk.rank; ++axis) walk.shape[axis] = ReadIndex(shape.Get(axis));
  for (int array = 0; array < count; ++array) {
    const Napi::Array strides = ReadArray(lists.Get(array), walk.rank, walk.rank);
    for (int axis = 0; axis < walk.rank; ++axis) {
      walk.strides[array][axis] = ReadIndex(strides.Get(axis));
    }
  }
  return walk;
}

Index CountOf(const Walk& walk) {
  Index count = 1;
  for (int axis = 0; axis < walk.rank; ++axis) count = SizeOf({count, walk.shape[axis]});
  return count;
}

// A buffer that holds every position that the walk reaches in it.
float* ReadWalked(Napi::Value value, const Walk& walk, int array) {
  const Span<float> floats = ReadSpan<float>(value);
  if (CountOf(walk) > 0) {
    Index last = 0;
    for (int axis = 0; axis < walk.rank; ++axis) {
      last += SizeOf({walk.shape[axis] - 1, walk.strides[array][axis]});
    }
    Require(last < floats.size, "the strides reach outside their buffer");
  }
  return floats.data;
}

Slabs ReadSlabs(Napi::Value value) {
  const Napi::Array sizes = ReadArray(value, 3, 3);
  return {ReadIndex(sizes.Get(0u)), ReadIndex(sizes.Get(1)), ReadIndex(sizes.Get(2))};
}

AxisMap ReadAxisMap(Napi::Object map, Index inputs) {
  const auto starts = ReadSpan<int32_t>(map.Get("starts"));
  const auto indices = ReadSpan<int32_t>(map.Get("indices"));
  const float* weights = ReadFloats(map.Get("weights"), {indices.size});

  Require(starts.size > 0, "a map needs at least one start");
  for (Index i = 0; i < starts.size; ++i) {
    Require(starts.data[i] >= 0 && starts.data[i] <= indices.size, "a map starts outside its taps");
  }
  for (Index i = 0; i < indices.size; ++i) {
    Require(indices.data[i] >= 0 && indices.data[i] < inputs, "a map reads outside its axis");
  }
  return {starts.size - 1, starts.data, indices.data, weights};
}

Napi::Value ElementwiseNames(const Call& call) {
  const Kernels& kernels = KernelsOf(call);
  auto names = Napi::Array::New(call.Env());
  for (int i = 0; i < kernels.elementwise_count; ++i) names.Set(i, kernels.elementwise[i].name);
  return names;
}

void Elementwise(const Call& call) {
  const Kernels& kernels = KernelsOf(call);
  const auto& kernel = kernels.elementwise[ReadIndex(call[0], 0, kernels.elementwise_count - 1)];
  const Walk walk = ReadWalk(call[1], call[2], kernel.operands);
  const Napi::Array given = ReadArray(call[3], kernel.operands, kernel.operands);

  const float* operands[kMaxOperands];
  for (int i = 0; i < kernel.operands; ++i) {
    Require(walk.strides[i][walk.rank - 1] <= 1, "an operand's last stride must be 0 or 1");
    operands[i] = ReadWalked(given.Get(i), walk, i);
  }
  kernel.run(walk, operands, ReadFloats(call[4], {CountOf(walk)}));
}

void Copy(const Call& call) {
  const Walk walk = ReadWalk(call[0], call[1], 2);
  KernelsOf(call).copy(walk, ReadWalked(call[2], walk, 0), ReadWalked(call[3], walk, 1));
}

template <auto Kernels::* kKernel>
void Reduce(const Call& call) {
  const Slabs slabs = ReadSlabs(call[0]);
  (KernelsOf(call).*kKernel)(slabs, ReadFloats(call[1], {slabs.outer, slabs.length, slabs.inner}),
                             ReadFloats(call[2], {slabs.outer, slabs.inner}));
}

void Resample(const Call& call) {
  const Slabs slabs = ReadSlabs(call[0]);
  const AxisMap map = ReadAxisMap(call[1].As<Napi::Object>(), slabs.length);
  KernelsOf(call).resample(slabs, map,
                           ReadFloats(call[2], {slabs.outer, slabs.length, slabs.inner}),
                           ReadFloats(call[3], {slabs.outer, map.outputs, slabs.inner}));
}

template <bool kTakes>
void MoveRows(const Call& call) {
  const Slabs table = ReadSlabs(call[0]);
  const Index count = ReadIndex(call[1]);
  const float* positions = ReadFloats(call[2], {table.outer, count});
  const float* input =
      ReadFloats(call[3], {table.outer, kTakes ? table.length : count, table.inner});
  float* output = ReadFloats(call[4], {table.outer, kTakes ? count : table.length, table.inner});

  const Kernels& kernels = KernelsOf(call);
  (kTakes ? kernels.take_rows : kernels.add_rows)(table, count, positions, input, output);
}

void MatMul(const Call& call) {
  const auto given = call[0].As<Napi::Object>();
  const MatMulShape shape{.batch = ReadIndex(given.Get("batch")),
                          .rows = ReadIndex(given.Get("rows")),
                          .columns = ReadIndex(given.Get("columns")),
                          .depth = ReadIndex(given.Get("depth")),
                          .transpose_a = given.Get("transposeA").As<Napi::Boolean>(),
                          .transpose_b = given.Get("transposeB").As<Napi::Boolean>()};
  KernelsOf(call).mat_mul(shape, ReadFloats(call[1], {shape.batch, shape.rows, shape.depth}),
                          ReadFloats(call[2], {shape.batch, shape.depth, shape.columns}),
                          ReadFloats(call[3], {shape.batch, shape.rows, shape.columns}));
}

void GroupedMlp(const Call& call) {
  const auto given = call[0].As<Napi::Object>();
  const Napi::Array part_widths = ReadArray(given.Get("partWidths"), 1, kMaxMlpParts);
  const Napi::Array widths = ReadArray(given.Get("layerWidths"), 1, kMaxMlpLayers);
  GroupedMlpJob job{};
  job.groups = ReadIndex(given.Get("groups"), 1);
  job.parts = part_widths.Length();
  job.layers = widths.Length();
  job.slope = given.Get("slope").As<Napi::Number>();
  job.last_slope = given.Get("lastSlope").As<Napi::Number>();

  const auto groups = ReadSpan<int32_t>(given.Get("groupOfRow"));
  job.rows = groups.size;
  job.group_of_row = groups.data;
  for (Index row = 0; row < job.rows; ++row) {
    Require(groups.data[row] >= 0 && groups.data[row] < job.groups, "a row is in no group");
  }

  const Napi::Array inputs = ReadArray(call[1], job.parts, job.parts);
  for (int part = 0; part < job.parts; ++part) {
    job.part_widths[part] = ReadIndex(part_widths.Get(part), 1);
    job.inputs[part] = ReadFloats(inputs.Get(part), {job.rows, job.part_widths[part]});
    job.widths[0] += job.part_widths[part];
  }

  const Napi::Array weights = ReadArray(call[2], job.layers, job.layers);
  const Napi::Array biases = ReadArray(call[3], job.layers, job.layers);
  for (int layer = 0; layer < job.layers; ++layer) {
    const Index width = job.widths[layer + 1] = ReadIndex(widths.Get(layer), 1);
    job.weights[layer] = ReadFloats(weights.Get(layer), {job.groups, job.widths[layer], width});
    job.biases[layer] = ReadFloats(biases.Get(layer), {job.groups, width});
  }
  KernelsOf(call).grouped_mlp(job, ReadFloats(call[4], {job.rows, job.widths[job.layers]}));
}

void LayerNorm(const Call& call) {
  const Index rows = ReadIndex(call[0]), width = ReadIndex(call[1]);
  KernelsOf(call).layer_norm(rows, width, ReadFloats(call[2], {rows, width}),
                             ReadFloats(call[3], {width}), ReadFloats(call[4], {width}),
                             call[5].As<Napi::Number>(), ReadFloats(call[6], {rows, width}));
}

void InstanceNorm(const Call& call) {
  const auto [outer, length, inner] = ReadSlabs(call[0]);
  KernelsOf(call).instance_norm({outer, length, inner}, ReadFloats(call[1], {outer, length, inner}),
                                ReadFloats(call[2], {inner}), ReadFloats(call[3], {inner}),
                                call[4].As<Napi::Number>(),
                                ReadFloats(call[5], {outer, length, inner}));
}

void Attention(const Call& call) {
  const auto given = call[0].As<Napi::Object>();
  const Index sequences = ReadIndex(given.Get("sequences")),
              masks = ReadIndex(given.Get("masks"), 1);
  const Index tokens = ReadIndex(given.Get("tokens"), 1), heads = ReadIndex(given.Get("heads"), 1);
  const Index head_size = ReadIndex(given.Get("headSize"), 1);
  const float scale = given.Get("scale").As<Napi::Number>();

  KernelsOf(call).attention({sequences, tokens, heads, head_size, masks, scale},
                            ReadFloats(call[1], {sequences, tokens, 3, heads, head_size}),
                            ReadFloats(call[2], {heads, tokens, tokens}),
                            ReadFloats(call[3], {masks, tokens, tokens}),
                            ReadFloats(call[4], {sequences, tokens, heads, head_size}));
}

}  // namespace

void ExportArrayKernels(Napi::Object exports) {
  Export<ElementwiseNames>(exports, "elementwiseNames");
  Export<Elementwise>(exports, "elementwise");
  Export<Copy>(exports, "copy");
  Export<Reduce<&Kernels::sum>>(exports, "sum");
  Export<Reduce<&Kernels::max>>(exports, "max");
  Export<Resample>(exports, "resample");
  Export<MoveRows<true>>(exports, "takeRows");
  Export<MoveRows<false>>(exports, "addRows");
  Export<MatMul>(exports, "matMul");
  Export<GroupedMlp>(exports, "groupedMlp");
  Export<LayerNorm>(exports, "layerNorm");
  Export<InstanceNorm>(exports, "instanceNorm");
  Export<Attention>(exports, "attention");
}

}  // namespace limpid
