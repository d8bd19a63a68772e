/**
 * Convolution and its two backward passes in stock TensorFlow.js. Each uses the backend's own
 * kernel where one fits, and otherwise one matrix product for each tap of the filter.
 */
import * as tf from '@tensorflow/tfjs-core';

import type { Pair } from '../shape.js';
import type { Tensor, Tensor4D } from '../tensor.js';
import type { ConvGeometry } from './conv-geometry.js';

export function portableConv(x: Tensor, weight: Tensor, geometry: ConvGeometry): Tensor {
  const { stride, dilation, groups, output } = geometry;
  const padded = padInput(x, geometry);

  if (groups === 1 && (isOne(stride) || isOne(dilation))) {
    return tf.conv2d(padded, toHwio(weight), [...stride], 'valid', 'NHWC', [...dilation]);
  }
  const total = sumOverTaps(geometry, (tap) => {
    const pixels = splitGroups(readTap(padded, tap, geometry), groups);
    return tf.matMul(pixels, weightAt(weight, tap, geometry), false, true);
  });
  return joinGroups(total, output);
}

export function portableInputGradient(g: Tensor, weight: Tensor, geometry: ConvGeometry): Tensor {
  const { input, output, stride, padding, groups } = geometry;

  let padded: Tensor;
  if (isPlain(geometry)) {
    const shape = paddedShape(geometry);
    padded = tf.conv2dTranspose(g as Tensor4D, toHwio(weight), shape, [...stride], 'valid');
  } else {
    const grouped = splitGroups(g, groups);
    padded = sumOverTaps(geometry, (tap) => {
      const pixels = tf.matMul(grouped, weightAt(weight, tap, geometry));
      return writeTap(joinGroups(pixels, output.with(3, input[3])), tap, geometry);
    });
  }
  return tf.slice(padded, [0, ...padding, 0], [...input]);
}

export function portableWeightGradient(x: Tensor, g: Tensor, geometry: ConvGeometry): Tensor {
  const { weight, stride, groups } = geometry;
  const padded = padInput(x, geometry);

  if (isPlain(geometry) && tf.getKernel(tf.Conv2DBackpropFilter, tf.getBackend())) {
    const filterShape = [weight[2], weight[3], weight[1], weight[0]];
    const attributes = { strides: [...stride], pad: 'valid', dataFormat: 'NHWC', filterShape };
    const hwio = tf.engine().runKernel(tf.Conv2DBackpropFilter, { x: padded, dy: g }, attributes);
    return tf.transpose(hwio as Tensor, [3, 2, 0, 1]);
  }
  const grouped = splitGroups(g, groups);
  const taps = tapsOf(geometry).map((tap) =>
    tf.tidy(() => tf.matMul(grouped, splitGroups(readTap(padded, tap, geometry), groups), true)),
  );
  return tf.reshape(tf.stack(taps, 3), [...weight]);
}

function isOne([a, b]: Pair): boolean {
  return a === 1 && b === 1;
}

function isPlain({ groups, dilation }: ConvGeometry): boolean {
  return groups === 1 && isOne(dilation);
}

function toHwio(weight: Tensor): Tensor4D {
  return tf.transpose(weight as Tensor4D, [2, 3, 1, 0]);
}

function paddedShape({ input, padding }: ConvGeometry): [number, number, number, number] {
  return [input[0], input[1] + 2 * padding[0], input[2] + 2 * padding[1], input[3]];
}

// TensorFlow's `same` padding is lopsided at stride 2, so the input is always padded here.
function padInput(x: Tensor, { padding: [top, left] }: ConvGeometry): Tensor4D {
  return padImage(x, [top, top], [left, left]);
}

function padImage(x: Tensor, rows: [number, number], columns: [number, number]): Tensor4D {
  return tf.pad(x as Tensor4D, [[0, 0], rows, columns, [0, 0]]);
}

function tapsOf({ weight: [, , height, width] }: ConvGeometry): Pair[] {
  return Array.from({ length: height * width }, (_, i) => [Math.floor(i / width), i % width]);
}

function sumOverTaps(geometry: ConvGeometry, term: (tap: Pair) => Tensor): Tensor {
  const [first, ...others] = tapsOf(geometry);
  return others.reduce((total, tap) => {
    const next = tf.tidy(() => tf.add(total, term(tap)));
    total.dispose();
    return next;
  }, term(first));
}

/** The first row and column of the padded input that a tap reads, and how far it reaches. */
function reachOf(tap: Pair, { output, stride, dilation }: ConvGeometry): [Pair, Pair] {
  return [
    [tap[0] * dilation[0], tap[1] * dilation[1]],
    [(output[1] - 1) * stride[0] + 1, (output[2] - 1) * stride[1] + 1],
  ];
}

function readTap(padded: Tensor4D, tap: Pair, geometry: ConvGeometry): Tensor {
  const [[top, left], [height, width]] = reachOf(tap, geometry);
  const end = [padded.shape[0], top + height, left + width, padded.shape[3]];
  return tf.stridedSlice(padded, [0, top, left, 0], end, [1, ...geometry.stride, 1]);
}

/** The reverse of {@link readTap}: puts each pixel back where it was read, among zeros. */
function writeTap(pixels: Tensor, tap: Pair, geometry: ConvGeometry): Tensor {
  const [[top, left], [height, width]] = reachOf(tap, geometry);
  const [batch, paddedHeight, paddedWidth, channels] = paddedShape(geometry);
  const [, rows, columns] = geometry.output;
  const [down, across] = geometry.stride;

  const cells = tf.reshape(pixels, [batch * rows, 1, columns, channels]);
  const filled = tf.pad(cells, [
    [0, 0],
    [0, down - 1],
    [0, 0],
    [0, (across - 1) * channels],
  ]);
  const spread = tf.reshape(filled, [batch, rows * down, columns * across, channels]);
  const trimmed = tf.slice(spread, [0, 0, 0, 0], [batch, height, width, channels]);
  return padImage(trimmed, [top, paddedHeight - top - height], [left, paddedWidth - left - width]);
}

/** One tap's weights, as [groups, output channels / groups, input channels / groups]. */
function weightAt(weight: Tensor, tap: Pair, geometry: ConvGeometry): Tensor {
  const [outputs, inputs] = geometry.weight;
  const matrix = tf.slice(weight, [0, 0, ...tap], [outputs, inputs, 1, 1]);
  return tf.reshape(matrix, [geometry.groups, -1, inputs]);
}

/** NHWC as [groups, pixels, channels / groups]. */
function splitGroups(x: Tensor, groups: number): Tensor {
  return tf.transpose(tf.reshape(x, [-1, groups, (x as Tensor4D).shape[3] / groups]), [1, 0, 2]);
}

function joinGroups(x: Tensor, shape: readonly number[]): Tensor {
  return tf.reshape(tf.transpose(x, [1, 0, 2]), [...shape]);
}
