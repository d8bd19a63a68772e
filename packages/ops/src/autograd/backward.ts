import { add } from '../primitives/arithmetic.js';
import { ones, type Tensor, tidy } from '../tensor.js';
import type { Edge, Tape, TapeNode } from './tape.js';

/**
 * The gradient of the sum of `output` for each target, or `undefined` where it has no effect.
 *
 * Each intermediate gradient is freed once it has been passed on. With `consume`, so is each saved
 * activation, and the tape cannot be walked again.
 */
export function backward(
  tape: Tape,
  output: Tensor,
  targets: readonly TapeNode[],
  { consume }: { consume: boolean },
): (Tensor | undefined)[] {
  const wanted = new Set(targets);
  const path = dependents(tape, wanted);
  const gradients = new Map<TapeNode, Tensor>();

  const root = tape.nodeOf(output);
  if (root) {
    gradients.set(root, ones(output.shape));
  }

  for (const node of [...path].reverse()) {
    const gradient = gradients.get(node);
    if (gradient) {
      for (const edge of node.edges.filter(({ source }) => path.has(source))) {
        gradients.set(edge.source, accumulate(tape, edge, gradient, gradients.get(edge.source)));
      }
      if (!wanted.has(node)) {
        gradient.dispose();
      }
    }
    if (consume) {
      tape.release(node);
    }
  }
  return targets.map((target) => gradients.get(target));
}

/** The targets and every node that depends on one, in order of creation. */
function dependents(tape: Tape, targets: ReadonlySet<TapeNode>): Set<TapeNode> {
  const found = new Set<TapeNode>();
  for (const node of tape.nodes) {
    if (targets.has(node) || node.edges.some(({ source }) => found.has(source))) {
      found.add(node);
    }
  }
  return found;
}

function accumulate(tape: Tape, edge: Edge, gradient: Tensor, earlier?: Tensor): Tensor {
  const total = tidy(() => {
    const share = edge.pull(gradient, ...edge.saved);
    if (earlier) {
      return add(earlier, share);
    }
    return share === gradient ? tape.alias(share) : share;
  });
  earlier?.dispose();
  return total;
}
