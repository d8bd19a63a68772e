// Elementwise operations with broadcasting. Each name is that of a primitive in TypeScript.
#pragma once

#include "kernels/tasks.h"
#include "kernels/vec_math.h"
#include "kernels/walk.h"

namespace limpid::LIMPID_ISA {

template <int kOperands, auto kOperation>
void Elementwise(const Walk& walk, const float* const* operands, float* output) {
  const auto stretch = [&](Index position, Index length, const Index* offsets) {
    const float* from[kOperands];
    Vec values[kOperands];
    bool varies[kOperands];
    LIMPID_UNROLL
    for (int i = 0; i < kOperands; ++i) {
      from[i] = operands[i] + offsets[i];
      values[i] = Splat(*from[i]);
      varies[i] = walk.strides[i][walk.rank - 1] != 0;
    }

    for (Index done = 0; done < length; done += kLanes) {
      LIMPID_UNROLL
      for (int i = 0; i < kOperands; ++i) {
        if (varies[i]) values[i] = Load(from[i] + done, length - done);
      }

      Vec result;
      if constexpr (kOperands == 1) result = kOperation(values[0]);
      if constexpr (kOperands == 2) result = kOperation(values[0], values[1]);
      if constexpr (kOperands == 3) result = kOperation(values[0], values[1], values[2]);
      Store(output + position + done, result, length - done);
    }
  };

  ParallelRuns(CountOf(walk, walk.rank), kTaskFloats, [&](Index begin, Index end) {
    ForEachStretch<kOperands>(walk, begin, end, stretch);
  });
}

LIMPID_INLINE Vec OneWhere(IntVec condition) { return condition ? Splat(1) : Vec{}; }

#define LIMPID_OPERATION(name, count, result, ...)                               \
  ElementwiseKernel {                                                            \
    name, count, Elementwise<count, [](__VA_ARGS__) -> Vec { return (result); }> \
  }
#define LIMPID_UNARY(name, result) LIMPID_OPERATION(name, 1, result, Vec x)
#define LIMPID_BINARY(name, result) LIMPID_OPERATION(name, 2, result, Vec a, Vec b)
#define LIMPID_TERNARY(name, result) LIMPID_OPERATION(name, 3, result, Vec a, Vec b, Vec c)

constexpr ElementwiseKernel kElementwise[] = {
    LIMPID_UNARY("abs", Abs(x)),
    LIMPID_UNARY("sign", OneWhere(x > 0) - OneWhere(x < 0)),
    LIMPID_UNARY("floor", Floor(x)),
    LIMPID_UNARY("round", Round(x)),
    LIMPID_UNARY("sqrt", Sqrt(x)),
    LIMPID_UNARY("exp", Exp(x)),
    LIMPID_UNARY("erf", Erf(x)),
    LIMPID_UNARY("gelu", 0.5f * x * (1 + Erf(x * 0.70710678f))),
    LIMPID_UNARY("tanh", Tanh(x)),
    LIMPID_UNARY("sigmoid", Sigmoid(x)),
    LIMPID_UNARY("softplus", Softplus(x)),
    LIMPID_UNARY("log", EachLane([x](int lane) { return __builtin_logf(x[lane]); })),
    LIMPID_UNARY("sin", Sin(x)),
    LIMPID_UNARY("cos", Cos(x)),

    LIMPID_BINARY("add", a + b),
    LIMPID_BINARY("sub", a - b),
    LIMPID_BINARY("mul", a* b),
    LIMPID_BINARY("div", a / b),
    LIMPID_BINARY("pow", EachLane([=](int lane) { return __builtin_powf(a[lane], b[lane]); })),
    LIMPID_BINARY("maximum", Larger(a, b)),
    LIMPID_BINARY("minimum", Smaller(a, b)),
    LIMPID_BINARY("greater", OneWhere(a > b)),
    LIMPID_BINARY("greaterEqual", OneWhere(a >= b)),
    LIMPID_BINARY("equal", OneWhere(a == b)),
    LIMPID_BINARY("rectify", Leak(a, a, b)),

    LIMPID_TERNARY("addScaled", a + b * c),
    LIMPID_TERNARY("lerp", a + (b - a) * c),
    LIMPID_TERNARY("where", a > 0 ? b : c),
    LIMPID_TERNARY("clamp", Smaller(Larger(a, b), c)),
    LIMPID_TERNARY("leak", Leak(a, b, c)),
    LIMPID_TERNARY("lerpToSquare", a + (b * b - a) * c),
    LIMPID_TERNARY("divideByRoot", a / (Sqrt(b) + c)),
};

}  // namespace limpid::LIMPID_ISA
