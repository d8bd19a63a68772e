import {
  mean,
  mul,
  neg,
  pad,
  type PaddingMode,
  reshape,
  softmax,
  square,
  sub,
  sum,
  type Tensor4D,
  tidy,
  unfold,
} from '@limpid/ops';

/**
 * The feature-driven local convolution of LiteFlowNet (Hui et al., 2018). Each pixel becomes a mean
 * of the square patch around it, in which a neighbour counts for less the greater its distance.
 * `distances` has a channel for each neighbour.
 */
export function filterLocally(field: Tensor4D, distances: Tensor4D, mode: PaddingMode): Tensor4D {
  const neighbours = distances.shape[3];
  const side = Math.sqrt(neighbours);

  return tidy(() => {
    const weights = tidy(() => reshape(softmax(neg(square(distances))), [-1, 1, neighbours]));
    const patches = unfold(pad(field, (side - 1) / 2, { mode }), side);
    const weighted = mul(reshape(patches, [-1, field.shape[3], neighbours]), weights);
    return reshape(sum(weighted, 2), field.shape);
  });
}

/** Takes away each image's mean, since only the differences in a flow show where its edges are. */
export function centred(flow: Tensor4D): Tensor4D {
  return tidy(() => sub(flow, mean(flow, [1, 2], { keepDims: true })));
}
