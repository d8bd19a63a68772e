/** Which parameters the first iterations leave alone. */
import type { TrainerParts } from '@limpid/sr/training';

type Freezing = NonNullable<TrainerParts['isFrozen']>;

export function isFlowParameter(name: string): boolean {
  return name.split('.').includes('spynet');
}

/** The untrained rest would at first send the pretrained flow estimator meaningless gradients. */
export function fixFlowFor(iterations: number): Freezing {
  return (name, iter) => iter < iterations && isFlowParameter(name);
}

/** EDVR's attention is added to a network that was trained without it, and catches up alone. */
export function onlyFusionFor(iterations: number): Freezing {
  return (name, iter) => iter < iterations && !name.startsWith('fusion.');
}
