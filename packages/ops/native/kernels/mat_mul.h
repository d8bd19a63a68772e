// Products of stacks of matrices.
#pragma once

#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

constexpr Index kMatMulRows = 16 * kBlockRows;

// One product of the stack.
class Product {
 public:
  Product(const MatMulShape& shape, Index item, const float* a, const float* b, float* output)
      : shape_(shape),
        layout_(shape.depth, shape.columns),
        a_(a + item * shape.rows * shape.depth),
        b_(b + item * shape.depth * shape.columns),
        output_(output + item * shape.rows * shape.columns) {}

  void Pack(Index begin, Index end, float* packed) const {
    const Index row_stride = shape_.transpose_b ? 1 : shape_.columns;
    const Index column_stride = shape_.transpose_b ? shape_.depth : 1;
    for (Index row = begin; row < end; ++row) {
      PackRow(b_ + row * row_stride, column_stride, shape_.columns, layout_, row, packed);
    }
  }

  // Computes up to kMatMulRows rows, from `first_row`.
  void ComputeRows(Index first_row, const float* packed) const {
    const Index rows = Min(kMatMulRows, shape_.rows - first_row);
    const Strided a = shape_.transpose_a ? Strided{a_ + first_row, 1, shape_.rows}
                                         : Strided{a_ + first_row * shape_.depth, shape_.depth, 1};
    alignas(Vec) float sums[kMatMulRows * kPanelWidth];

    for (Index first = 0; first < shape_.columns; first += kPanelWidth) {
      const Index width = layout_.WidthAt(first);
      const float* panel = packed + layout_.Offset(0, first);
      float* to = output_ + first_row * shape_.columns + first;

      // Stored in place, a block's results reach memory while the next block is computed.
      if (first + width <= shape_.columns) {
        MultiplyPanel(a, rows, panel, shape_.depth, width, to, shape_.columns);
        continue;
      }
      MultiplyPanel(a, rows, panel, shape_.depth, width, sums, width);
      for (Index row = 0; row < rows; ++row) {
        CopyFloats(sums + row * width, to + row * shape_.columns, shape_.columns - first);
      }
    }
  }

 private:
  const MatMulShape& shape_;
  Panels layout_;
  const float* a_;
  const float* b_;
  float* output_;
};

inline void MatMul(const MatMulShape& shape, const float* a, const float* b, float* output) {
  const Index packed_size = Panels(shape.depth, shape.columns).size();
  const Index row_blocks = CeilDiv(shape.rows, kMatMulRows);

  // Threads take whole products where there are many, and share the rows of each where few.
  if (shape.batch >= row_blocks) {
    return ParallelFor(shape.batch, [&](Index item) {
      const Product product(shape, item, a, b, output);
      float* packed = TaskScratch(packed_size);
      product.Pack(0, shape.depth, packed);
      for (Index row = 0; row < shape.rows; row += kMatMulRows) product.ComputeRows(row, packed);
    });
  }

  float* packed = SharedScratch(packed_size);
  for (Index item = 0; item < shape.batch; ++item) {
    const Product product(shape, item, a, b, output);
    ParallelRuns(shape.depth, ItemsPerTask(shape.columns),
                 [&](Index begin, Index end) { product.Pack(begin, end, packed); });
    ParallelFor(row_blocks, [&](Index block) { product.ComputeRows(block * kMatMulRows, packed); });
  }
}

}  // namespace limpid::LIMPID_ISA
