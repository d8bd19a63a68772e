import type { Conv2dLayerOptions } from '@limpid/core/nn';

/** Every leaky ReLU in these networks has this slope. */
export const SLOPE = 0.1;

/** The options of a convolution that one follows. */
export const LEAKY = { activation: { slope: SLOPE } } as const satisfies Conv2dLayerOptions;
