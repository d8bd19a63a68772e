// Compiled once for each instruction set, with LIMPID_ISA naming it. Each copy lives in a namespace
// of its own, so that the linker cannot give one the wider instructions of another. For the same
// reason, the kernels use no containers or algorithms from the standard library.
#include "kernels/kernels.h"

#include "kernels/attention.h"
#include "kernels/conv.h"
#include "kernels/copy.h"
#include "kernels/deform_conv.h"
#include "kernels/detail.h"
#include "kernels/elementwise.h"
#include "kernels/grouped_mlp.h"
#include "kernels/instance_norm.h"
#include "kernels/layer_norm.h"
#include "kernels/mat_mul.h"
#include "kernels/max_pool.h"
#include "kernels/reduce.h"
#include "kernels/resample.h"
#include "kernels/rows.h"
#include "kernels/windows.h"

#define LIMPID_QUOTE(name) #name
#define LIMPID_NAME(name) LIMPID_QUOTE(name)

namespace limpid::LIMPID_ISA {

const Kernels kKernels = {
    .instruction_set = LIMPID_NAME(LIMPID_ISA),
    .elementwise = kElementwise,
    .elementwise_count = sizeof(kElementwise) / sizeof(kElementwise[0]),
    .copy = Copy,
    .sum = Reduce<Sum>,
    .max = Reduce<Largest>,
    .resample = Resample,
    .take_rows = TakeRows,
    .add_rows = AddRows,
    .mat_mul = MatMul,
    .grouped_mlp = GroupedMlp,
    .layer_norm = LayerNorm,
    .instance_norm = InstanceNorm,
    .attention = Attention,
    .window_spread = WindowSpread,
    .window_sum = WindowSum,
    .window_dots = WindowDots,
    .window_slopes = WindowSlopes,
    .take_largest = TakeLargest,
    .add_to_largest = AddToLargest,
    .sum_detail = SumDetail,
    .conv_algorithm = ChooseAlgorithm,
    .packed_size = PackedSize,
    .pack_weights = PackWeights,
    .convolve = Convolve,
    .weight_gradient = WeightGradient,
    .deform_convolve = DeformConvolve,
    .deform_image_gradient = DeformImageGradient,
    .deform_weight_gradient = DeformWeightGradient,
    .deform_field_gradient = DeformFieldGradient,
};

}  // namespace limpid::LIMPID_ISA
