/** Multi-head self-attention within short sequences, such as the windows of a Swin transformer. */
import * as tf from '@tensorflow/tfjs-core';

import { needsGradient } from '../autograd/tape.js';
import { softmax } from '../functional/activations.js';
import { split } from '../functional/rearrange.js';
import { formatShape, isSameShape } from '../shape.js';
import { type Tensor, type Tensor3D, tidy, zeros } from '../tensor.js';
import { add, addScaled } from './arithmetic.js';
import { permute, reshape } from './layout.js';
import { matMul } from './matmul.js';
import { apply, type Primitive } from './primitive.js';

export interface AttentionOptions {
  /** [heads, tokens, tokens], added to the scores of every sequence. Rows are queries. */
  bias: Tensor3D;
  /** [count, tokens, tokens], added to the scores of every head. Sequences take them in a cycle. */
  mask?: Tensor3D;
  /** Multiplies each product of a query and a key. By default `1 / sqrt(head size)`. */
  scale?: number;
}

export interface AttentionShape {
  sequences: number;
  tokens: number;
  heads: number;
  headSize: number;
  masks: number;
  scale: number;
}

/** All of it in one pass, so that the scores never leave the cache. Used where no gradient is needed. */
const FUSED_ATTENTION: Primitive<AttentionShape> = {
  name: 'fusedAttention',
  shape: (_, { sequences, tokens, heads, headSize }) => [sequences, tokens, heads * headSize],
  portable: ([qkv, bias, mask], { sequences, tokens, heads, headSize, masks, scale }, shape) => {
    const byHead = tf.transpose(
      tf.reshape(qkv, [sequences, tokens, 3 * heads, headSize]),
      [0, 2, 1, 3],
    );
    const [queries, keys, values] = tf.split(byHead, 3, 1);
    const offsets = tf.reshape(tf.add(tf.expandDims(mask, 1), tf.expandDims(bias, 0)), [1, -1]);
    const products = tf.reshape(tf.matMul(queries, keys, false, true), [sequences / masks, -1]);
    const scores = tf.add(tf.mul(products, scale), offsets);
    const weights = tf.softmax(tf.reshape(scores, [sequences, heads, tokens, tokens]));
    return tf.reshape(tf.transpose(tf.matMul(weights, values), [0, 2, 1, 3]), shape);
  },
  gradient: () => {
    throw new Error('fusedAttention has no gradient');
  },
};

/**
 * `softmax(scale · QKᵀ + bias + mask) · V` for each head (Vaswani et al., 2017). It takes
 * [sequences, tokens, 3 · channels], whose last axis splits as (3, heads, head size), and gives
 * [sequences, tokens, channels].
 */
export function selfAttention(qkv: Tensor3D, options: AttentionOptions): Tensor3D {
  return tidy(() => {
    const tokens = qkv.shape[1];
    const inputs = [qkv, options.bias, options.mask ?? zeros([1, tokens, tokens])];
    const shape = attentionShape(inputs, options.scale);
    return inputs.some(needsGradient)
      ? attend(inputs, shape)
      : apply(FUSED_ATTENTION, inputs, shape);
  }) as Tensor3D;
}

function attend([qkv, bias, mask]: readonly Tensor[], shape: AttentionShape): Tensor {
  const { sequences, tokens, heads, headSize, masks, scale } = shape;
  const byHead = permute(reshape(qkv, [sequences, tokens, 3 * heads, headSize]), [0, 2, 1, 3]);
  const [queries, keys, values] = split(byHead, 3, 1);

  const offsets = add(reshape(mask, [masks, 1, tokens, tokens]), bias);
  const products = matMul(queries, keys, { transposeB: true });
  const scores = addScaled(reshape(offsets, [1, -1]), reshape(products, [-1, offsets.size]), scale);
  const mixed = matMul(softmax(reshape(scores, products.shape)), values);
  return reshape(permute(mixed, [0, 2, 1, 3]), [sequences, tokens, heads * headSize]);
}

function attentionShape([qkv, bias, mask]: readonly Tensor[], scale?: number): AttentionShape {
  const [sequences, tokens, width] = qkv.shape;
  const [heads, masks] = [bias.shape[0], mask.shape[0]];
  const headSize = width / (3 * heads);

  const areSquare = [bias, mask].every(({ shape }) =>
    isSameShape(shape.slice(1), [tokens, tokens]),
  );
  if (qkv.rank !== 3 || !areSquare || !Number.isInteger(headSize) || sequences % masks !== 0) {
    throw new RangeError(
      `selfAttention: ${formatShape(qkv.shape)} does not fit a bias of ${formatShape(bias.shape)} ` +
        `and a mask of ${formatShape(mask.shape)}`,
    );
  }
  return { sequences, tokens, heads, headSize, masks, scale: scale ?? headSize ** -0.5 };
}
