/** The share of the new weights in an update of an average: 0 leaves it alone and 1 copies. */
export interface Shares {
  readonly parameters: number;
  readonly frozen: number;
  readonly buffers: number;
}

/** The shares for the update after iteration `step`, counted from 0. */
export type AveragingRule = (step: number) => Shares;

export const COPY: Shares = { parameters: 1, frozen: 1, buffers: 1 };
const LEAVE: Shares = { parameters: 0, frozen: 0, buffers: 0 };

interface AveragedModelOptions {
  readonly interval?: number;
  /** Whether buffers are averaged too. Otherwise they are copied on every step. */
  readonly updateBuffers?: boolean;
}

/** MMEngine's ExponentialMovingAverage, which its EMAHook uses. */
export function averagedModelRule({
  momentum = 0.0002,
  ...options
}: AveragedModelOptions & { momentum?: number }): AveragingRule {
  return averagedModel(() => momentum, options);
}

/** StyleGAN3's average, whose half-life grows with the images seen up to `emaKimg` thousand. */
export function rampUpRule({
  emaKimg = 10,
  emaRampup = 0.05,
  batchSize = 32,
  eps = 1e-8,
  ...options
}: AveragedModelOptions & {
  emaKimg?: number;
  emaRampup?: number | null;
  batchSize?: number;
  eps?: number;
}): AveragingRule {
  return averagedModel((step) => {
    const halfLife = Math.min(emaKimg * 1000, (step + 1) * batchSize * (emaRampup ?? Infinity));
    return 1 - 0.5 ** (batchSize / Math.max(halfLife, eps));
  }, options);
}

/** MMagic's ExponentialMovingAverageHook. As there, the default interval never averages. */
export function hookRule({
  momentum = 0.001,
  momentumNontrainable = 1,
  interval = -1,
  startIter = 0,
}): AveragingRule {
  return (step) => {
    if (step < startIter) {
      return COPY;
    }
    const isDue = interval > 0 && (step + 1 - startIter) % interval === 0;
    return isDue
      ? { parameters: momentum, frozen: momentumNontrainable, buffers: momentumNontrainable }
      : LEAVE;
  };
}

/** BasicSR's `ema_decay`, which is the share of the old weights. Buffers are never touched. */
export function decayRule({ decay }: { decay: number }): AveragingRule {
  return () => ({ parameters: 1 - decay, frozen: 1 - decay, buffers: 0 });
}

function averagedModel(
  momentumAt: (step: number) => number,
  { interval = 1, updateBuffers = false }: AveragedModelOptions,
): AveragingRule {
  return (step) => {
    if (step === 0) {
      return COPY;
    }
    const share = step % interval === 0 ? momentumAt(step) : 0;
    return { parameters: share, frozen: share, buffers: updateBuffers ? share : 1 };
  };
}
