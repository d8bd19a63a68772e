// Reads arguments from JavaScript. Nothing that passes these checks can make a kernel leave its
// buffers.
#pragma once

#include <napi.h>

#include <cmath>
#include <initializer_list>
#include <stdexcept>
#include <string>

#include "kernels/kernels.h"

namespace limpid {

// Above any real tensor, and so far below 2^63 that sums of a few sizes cannot overflow.
constexpr Index kMaxSize = Index{1} << 40;

inline void Require(bool holds, const char* otherwise) {
  if (!holds) throw std::invalid_argument(otherwise);
}

inline Index ReadIndex(Napi::Value value, Index least = 0, Index most = kMaxSize) {
  const double number = value.As<Napi::Number>().DoubleValue();
  Require(number >= least && number <= most && number == std::floor(number),
          "a size is not a whole number within its range");
  return static_cast<Index>(number);
}

inline Napi::Array ReadArray(Napi::Value value, uint32_t least, uint32_t most) {
  const auto array = value.As<Napi::Array>();
  Require(array.Length() >= least && array.Length() <= most, "a list has the wrong length");
  return array;
}

inline Index SizeOf(std::initializer_list<Index> lengths) {
  Index size = 1;
  for (const Index length : lengths) {
    Require(length == 0 || size <= kMaxSize / length, "a tensor is too large");
    size *= length;
  }
  return size;
}

template <class T>
struct Span {
  T* data;
  Index size;
};

template <class T>
Span<T> ReadSpan(Napi::Value value) {
  napi_typedarray_type type;
  size_t length;
  void* data;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  constexpr auto kIntegers = sizeof(T) == 1 ? napi_uint8_array : napi_int32_array;
  Require(status == napi_ok && type == (std::is_same_v<T, float> ? napi_float32_array : kIntegers),
          "a buffer is not a typed array of the right kind");
  return {static_cast<T*>(data), static_cast<Index>(length)};
}

// A Float32Array that fills the shape exactly.
inline float* ReadFloats(Napi::Value value, std::initializer_list<Index> shape) {
  const Span<float> floats = ReadSpan<float>(value);
  if (floats.size != SizeOf(shape)) {
    throw std::invalid_argument("a buffer has " + std::to_string(floats.size) +
                                " values where its shape needs " + std::to_string(SizeOf(shape)));
  }
  return floats.data;
}

}  // namespace limpid
