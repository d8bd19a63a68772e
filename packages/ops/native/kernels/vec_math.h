// Elementary functions on whole vectors, each good to a few units in the last place.
#pragma once

#include "kernels/vec.h"

namespace limpid::LIMPID_ISA {

template <class Function>
LIMPID_INLINE Vec EachLane(const Function& function) {
  Vec result;
  for (int lane = 0; lane < kLanes; ++lane) result[lane] = function(lane);
  return result;
}

// The coefficients run from the constant term upwards.
template <class... Higher>
LIMPID_INLINE Vec Polynomial(Vec x, float constant, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return Splat(constant);
  } else {
    return constant + x * Polynomial(x, higher...);
  }
}

LIMPID_INLINE Vec Abs(Vec x) { return (Vec)((IntVec)x & INT32_MAX); }

LIMPID_INLINE Vec WithSignOf(Vec magnitude, Vec sign) {
  return (Vec)((IntVec)magnitude | ((IntVec)sign & INT32_MIN));
}

// These two pass a NaN on from either side, so that a diverging run is noticed.
LIMPID_INLINE Vec Larger(Vec a, Vec b) { return ((a > b) | (a != a)) ? a : b; }
LIMPID_INLINE Vec Smaller(Vec a, Vec b) { return ((a < b) | (a != a)) ? a : b; }

LIMPID_INLINE Vec Leak(Vec value, Vec gate, Vec slope) { return gate > 0 ? value : value * slope; }

LIMPID_INLINE Vec Sqrt(Vec x) {
  return EachLane([x](int lane) { return __builtin_sqrtf(x[lane]); });
}

// From 2^23 up a float has no fraction, so adding that much rounds, with halves to even.
LIMPID_INLINE Vec Round(Vec x) {
  constexpr float kWhole = 0x1p23f;
  return Abs(x) < kWhole ? WithSignOf(Abs(x) + kWhole - kWhole, x) : x;
}

LIMPID_INLINE Vec Floor(Vec x) {
  const Vec nearest = Round(x);
  return nearest > x ? nearest - 1 : nearest;
}

// e^x = 2^n · e^r, where r = x − n · ln 2 is small enough for a Taylor series.
LIMPID_INLINE Vec Exp(Vec x) {
  constexpr float kLog2E = 1.44269504f, kLn2High = 0.693359375f, kLn2Low = -2.12194440e-4f;
  const Vec bounded = Smaller(Larger(x, Splat(-105)), Splat(89));
  const Vec n = Round(bounded * kLog2E);
  const Vec r = bounded - n * kLn2High - n * kLn2Low;
  const Vec series =
      Polynomial(r, 1, 1, 1.f / 2, 1.f / 6, 1.f / 24, 1.f / 120, 1.f / 720, 1.f / 5040);

  // 2^n is applied in two halves, so that results overflow and underflow where they should.
  const IntVec exponent = __builtin_convertvector(n == n ? n : Vec{}, IntVec);
  const IntVec half = exponent >> 1;
  return series * (Vec)((half + 127) << 23) * (Vec)((exponent - half + 127) << 23);
}

LIMPID_INLINE Vec Sigmoid(Vec x) { return 1 / (1 + Exp(-x)); }

// Near zero the closed form cancels, so the series takes over. Erf does the same.
LIMPID_INLINE Vec Tanh(Vec x) {
  const Vec series = x * Polynomial(x * x, 1, -1.f / 3, 2.f / 15, -17.f / 315, 62.f / 2835);
  return Abs(x) < 0.3f ? series : 1 - 2 / (Exp(2 * x) + 1);
}

// The tail is formula 7.1.26 of Abramowitz and Stegun.
LIMPID_INLINE Vec Erf(Vec x) {
  constexpr float kTwoOverRootPi = 1.12837917f;
  const Vec series = kTwoOverRootPi * x *
                     Polynomial(x * x, 1, -1.f / 3, 1.f / 10, -1.f / 42, 1.f / 216, -1.f / 1320);
  const Vec t = 1 / (1 + 0.3275911f * Abs(x));
  const Vec tail =
      Polynomial(t, 0, 0.254829592f, -0.284496736f, 1.421413741f, -1.453152027f, 1.061405429f);
  return Abs(x) < 0.6f ? series : WithSignOf(1 - tail * Exp(-x * x), x);
}

// Beyond this, products with the parts of π below are no longer exact, and the library takes over.
constexpr float kLargestReducedAngle = 8192;
constexpr float kOneOverPi = 0.318309886f;

// sin(x − turns · π), where that is within a quarter turn of zero, negated where `parity` is odd.
LIMPID_INLINE Vec ReducedSine(Vec x, Vec turns, Vec parity) {
  const Vec r = x - turns * 3.140625f - turns * 9.670257568359375e-4f - turns * 6.27711415e-7f -
                turns * 1.21542013e-10f;
  const Vec series = r * Polynomial(r * r, 1, -1.f / 6, 1.f / 120, -1.f / 5040, 1.f / 362880,
                                    -1.f / 39916800, 1.f / 6227020800.f);
  return Round(parity * 0.5f) * 2 == parity ? series : -series;
}

LIMPID_INLINE bool AreReducible(Vec angles) {
  return LargestLane(Abs(angles) <= kLargestReducedAngle ? Vec{} : Splat(1)) == 0;
}

LIMPID_INLINE Vec Sin(Vec x) {
  const Vec turns = Round(x * kOneOverPi);
  const Vec reduced = ReducedSine(x, turns, turns);
  if (AreReducible(x)) return reduced;
  const Vec exact = EachLane([x](int lane) { return __builtin_sinf(x[lane]); });
  return Abs(x) <= kLargestReducedAngle ? reduced : exact;
}

// Near zero it has a series of its own, so that a rotation by nothing changes nothing.
LIMPID_INLINE Vec Cos(Vec x) {
  const Vec turns = Round(x * kOneOverPi + 0.5f);
  const Vec series = Polynomial(x * x, 1, -1.f / 2, 1.f / 24, -1.f / 720, 1.f / 40320);
  const Vec reduced = Abs(x) < 0.5f ? series : ReducedSine(x, turns - 0.5f, turns);
  if (AreReducible(x)) return reduced;
  const Vec exact = EachLane([x](int lane) { return __builtin_cosf(x[lane]); });
  return Abs(x) <= kLargestReducedAngle ? reduced : exact;
}

LIMPID_INLINE Vec Softplus(Vec x) {
  const Vec small = Exp(-Abs(x));
  return Larger(x, Vec{}) + EachLane([small](int lane) { return __builtin_log1pf(small[lane]); });
}

}  // namespace limpid::LIMPID_ISA
