/**
 * The record of a forward pass. It holds no activation for its own sake: each edge keeps only the
 * tensors that its pullback names, so everything else is freed while the forward pass still runs.
 */
import * as tf from '@tensorflow/tfjs-core';

import type { Tensor } from '../tensor.js';

/** Turns the gradient of an operation's output into the gradient of one of its inputs. */
export interface Pullback {
  readonly saved: readonly Tensor[];
  readonly pull: (gradient: Tensor, ...saved: Tensor[]) => Tensor;
}

/**
 * `pull` must use the tensors that it is passed, which the tape has kept alive for it. The ones in
 * the enclosing scope may be gone by then, though their shapes can still be read.
 */
export function pullback(saved: Pullback['saved'], pull: Pullback['pull']): Pullback {
  return { saved, pull };
}

export interface Edge extends Pullback {
  readonly source: TapeNode;
}

/** A tensor that depends on something being differentiated. */
export interface TapeNode {
  edges: Edge[];
}

export class Tape {
  /** In order of creation, so each node comes after all that it depends on. */
  readonly nodes: TapeNode[] = [];
  private readonly nodesByTensor = new WeakMap<Tensor, TapeNode>();

  nodeOf(x: Tensor): TapeNode | undefined {
    return this.nodesByTensor.get(x);
  }

  /** Makes `x` a tensor that gradients can be taken for. */
  watch(x: Tensor): TapeNode {
    return this.nodeOf(x) ?? this.addNode(x);
  }

  record(
    output: Tensor,
    inputs: readonly Tensor[],
    pullbacks: readonly (Pullback | undefined)[],
  ): void {
    const sources = inputs.map((input, index) => pullbacks[index] && this.nodeOf(input));
    if (sources.every((source) => source === undefined)) {
      return;
    }

    // The node exists before anything is saved, since a pullback may save the output itself.
    const node = this.addNode(output);
    sources.forEach((source, index) => {
      const rule = pullbacks[index];
      if (source && rule) {
        node.edges.push({ source, pull: rule.pull, saved: rule.saved.map((x) => this.hold(x)) });
      }
    });
  }

  /** A second handle on the data and the history of `x`, with a lifetime of its own. */
  alias(x: Tensor): Tensor {
    const copy = tf.clone(x);
    const node = this.nodeOf(x);
    if (node) {
      this.nodesByTensor.set(copy, node);
    }
    return copy;
  }

  release(node: TapeNode): void {
    for (const edge of node.edges) {
      edge.saved.forEach((x) => x.dispose());
    }
    node.edges = [];
  }

  dispose(): void {
    this.nodes.forEach((node) => this.release(node));
  }

  private hold(x: Tensor): Tensor {
    return tf.keep(this.alias(x));
  }

  private addNode(x: Tensor): TapeNode {
    const node: TapeNode = { edges: [] };
    this.nodes.push(node);
    this.nodesByTensor.set(x, node);
    return node;
  }
}

let recording: Tape | undefined;

export function currentTape(): Tape | undefined {
  return recording;
}

/** Runs `compute` while recording on `tape`, or with recording off. */
export function withTape<T>(tape: Tape | undefined, compute: () => T): T {
  const outer = recording;
  recording = tape;
  try {
    return compute();
  } finally {
    recording = outer;
  }
}

/** Whether a gradient may be asked to flow back into `x`. */
export function needsGradient(x: Tensor): boolean {
  return recording?.nodeOf(x) !== undefined;
}
