// Multi-head self-attention. One head of one sequence goes from its queries to its result at a
// time, so its scores never leave the cache.
#pragma once

#include "kernels/gemm.h"
#include "kernels/tasks.h"
#include "kernels/vec_math.h"
#include "runtime/memory.h"

namespace limpid::LIMPID_ISA {

// A score this far below the best counts for nothing. Its power would be subnormal, and so slow.
constexpr float kNegligibleScore = -60;

// Turns one query's products into the numerators of their softmax, and returns the denominator.
inline float WeighKeys(float* scores, Index count, float scale, const float* bias,
                       const float* mask) {
  const Vec lowest = Splat(-__builtin_inff());
  Vec best = lowest;
  for (Index i = 0; i < count; i += kLanes) {
    const Index left = count - i;
    const Vec sum = Load(scores + i) * scale + Load(bias + i, left) + Load(mask + i, left);
    const Vec score = LanesBelow(left) ? sum : lowest;
    best = score > best ? score : best;
    Store(scores + i, score);
  }

  const float shift = LargestLane(best);
  Vec total{};
  for (Index i = 0; i < count; i += kLanes) {
    const Vec score = Load(scores + i) - shift;
    const IntVec is_negligible = score < kNegligibleScore;
    const Vec power = Exp(is_negligible ? Vec{} : score);
    const Vec weight = is_negligible ? Vec{} : power;
    total += weight;
    Store(scores + i, weight);
  }
  return SumOfLanes(total);
}

class HeadAttention {
 public:
  explicit HeadAttention(const AttentionShape& shape)
      : shape_(shape),
        key_layout_(shape.head_size, shape.tokens),
        value_layout_(shape.tokens, shape.head_size) {
    const Index scores_size = shape.tokens * key_layout_.columns;
    keys_ = TaskScratch(key_layout_.size() + 2 * value_layout_.size() + scores_size + shape.tokens);
    values_ = keys_ + key_layout_.size();
    mixed_ = values_ + value_layout_.size();
    scores_ = mixed_ + value_layout_.size();
    totals_ = scores_ + scores_size;
    ZeroFloats(keys_, key_layout_.size());
  }

  // `queries` and `output` point at this head's channels of the sequence's first token.
  void Run(const float* queries, const float* bias, const float* mask, float* output) const {
    const Index tokens = shape_.tokens, channels = shape_.heads * shape_.head_size;
    Pack(queries + channels, queries + 2 * channels, 3 * channels);

    Multiply({queries, 3 * channels, 1}, tokens, keys_, key_layout_, scores_, false);
    for (Index token = 0; token < tokens; ++token) {
      totals_[token] = WeighKeys(scores_ + token * key_layout_.columns, tokens, shape_.scale,
                                 bias + token * tokens, mask + token * tokens);
    }
    Multiply({scores_, key_layout_.columns, 1}, tokens, values_, value_layout_, mixed_, false);

    for (Index token = 0; token < tokens; ++token) {
      const float* from = mixed_ + token * value_layout_.columns;
      const float gain = 1 / totals_[token];
      for (Index i = 0; i < shape_.head_size; i += kLanes) {
        Store(output + token * channels + i, Load(from + i) * gain, shape_.head_size - i);
      }
    }
  }

 private:
  void Pack(const float* keys, const float* values, Index stride) const {
    for (Index token = 0; token < shape_.tokens; ++token) {
      float* column = keys_ + key_layout_.Offset(0, token);
      const Index step = key_layout_.WidthAt(token - token % kPanelWidth);
      for (Index i = 0; i < shape_.head_size; ++i) column[i * step] = keys[token * stride + i];

      PackRow(values + token * stride, 1, shape_.head_size, value_layout_, token, values_);
    }
  }

  const AttentionShape& shape_;
  Panels key_layout_, value_layout_;
  float *keys_, *values_, *mixed_, *scores_, *totals_;
};

inline void Attention(const AttentionShape& shape, const float* qkv, const float* bias,
                      const float* masks, float* output) {
  const Index square = shape.tokens * shape.tokens;
  const Index sequence_size = shape.tokens * shape.heads * shape.head_size;

  ParallelFor(shape.sequences, [&](Index sequence) {
    const HeadAttention attention(shape);
    for (Index head = 0; head < shape.heads; ++head) {
      const Index channel = head * shape.head_size;
      attention.Run(qkv + 3 * sequence * sequence_size + channel, bias + head * square,
                    masks + sequence % shape.masks * square,
                    output + sequence * sequence_size + channel);
    }
  });
}

}  // namespace limpid::LIMPID_ISA
