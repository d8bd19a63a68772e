/** The factors on the learning rates, by the number of earlier updates. */

const DECAYS = 5;
const DECAY = 0.7;
const DROP_AT = 0.9;
const CYCLE_FLOOR = 0.1;
const LAST_FACTOR = 0.001;

export const LATENT_SCHEDULES = ['fixed', 'linear1cycle', 'linear1cycledrop'] as const;

/** Falls after each fifth of the updates. */
export function codeRateFactor(update: number, updates: number): number {
  return DECAY ** Math.floor(update / Math.max(1, Math.floor(updates / DECAYS)));
}

/** The original steps this schedule before each update, so it falls one update early. */
export function jointRateFactor(update: number, updates: number): number {
  return codeRateFactor(update + 1, updates);
}

export function latentRateFactor(
  update: number,
  updates: number,
  schedule: (typeof LATENT_SCHEDULES)[number],
): number {
  const share = update / updates;
  switch (schedule) {
    case 'fixed':
      return 1;
    case 'linear1cycle':
      return cycle(share);
    case 'linear1cycledrop':
      return share < DROP_AT
        ? cycle(share / DROP_AT)
        : CYCLE_FLOOR + ((share - DROP_AT) / (1 - DROP_AT)) * (LAST_FACTOR - CYCLE_FLOOR);
  }
}

function cycle(share: number): number {
  return 1 - (1 - CYCLE_FLOOR) * Math.abs(2 * share - 1);
}
