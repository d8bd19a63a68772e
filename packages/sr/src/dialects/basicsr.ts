import type { Config, Section } from '@limpid/engine/config';
import { z } from 'zod';

const TRAINING_KEYS = ['pixel_opt', 'perceptual_opt', 'ema_decay'];

/** `model_type: SRModel`, whose options BasicSR spreads over the file. */
export function srModel(options: Section): Config {
  const train = options.section('train');
  const training = TRAINING_KEYS.map((key) => [key, train.get(key)] as const);
  skipNiqe(options.section('val').section('metrics'));

  const model = { type: 'SRModel', network_g: options.get('network_g', z.looseObject({})) };
  return { model: { ...model, ...Object.fromEntries(training.filter(([, value]) => value)) } };
}

/** Older option files spell `use_hflip` as `use_flip`. */
export function pairedImageDataset(dataset: Section): Config {
  const flips = dataset.get('use_flip', z.boolean().optional());
  return flips === undefined ? {} : { use_hflip: flips };
}

/** Limpid has no NIQE. A score changes nothing in training, so it is listed as not used. */
function skipNiqe(metrics: Section): void {
  const isNiqe = z.object({ type: z.literal('calculate_niqe') });
  metrics.skip(...metrics.keys().filter((name) => isNiqe.safeParse(metrics.peek(name)).success));
}
