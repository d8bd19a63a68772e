import { ConfigError, type ConfigPlace } from '@limpid/core/registry';
import { didYouMean, listSome } from '@limpid/fileio/base';
import { z } from 'zod';

const GREATER_IS_BETTER = /psnr|ssim|snr|acc|top|auc|precision|recall|^eq[tr]|map$|dice|iou|^is$/i;
const LESS_IS_BETTER = /loss|error|mae|mse|sad|epe|fid|kid|ppl|swd|niqe|lpips|dists|^fl$/i;

export const rule = z.enum(['greater', 'less']);
export type Rule = z.output<typeof rule>;

/** A validation score that a hook watches, and the direction in which it improves. */
export class MonitoredScore {
  readonly name: string;
  readonly rule: Rule;

  /** Well-known scores need no `given` rule. */
  constructor(name: string, given: Rule | undefined, place: ConfigPlace) {
    this.name = name;
    this.rule = given ?? ruleOf(name, place);
  }

  /** Whether `score` beats `best` by more than `margin`. Any number beats none. */
  improves(score: number, best: number | undefined, margin = 0): boolean {
    if (best === undefined) {
      return !Number.isNaN(score);
    }
    return this.rule === 'greater' ? score > best + margin : score < best - margin;
  }
}

/** The one of `names` that a config means. It may leave the prefix out, and `auto` is the first. */
export function findScore(wanted: string, names: readonly string[], place: ConfigPlace): string {
  if (names.length === 0) {
    throw new ConfigError(place, 'needs validation. Add val_dataloader and val_evaluator.');
  }
  if (wanted === 'auto' || names.includes(wanted)) {
    return wanted === 'auto' ? names[0] : wanted;
  }

  const matches = names.filter((name) => name.endsWith(`/${wanted}`));
  if (matches.length > 1) {
    throw new ConfigError(
      place,
      `: "${wanted}" could be ${matches.join(' or ')}. Write one of these.`,
    );
  }
  if (matches.length === 0) {
    const advice = didYouMean(wanted, names) || ` It reports ${listSome(names)}.`;
    throw new ConfigError(place, `: validation reports no "${wanted}".${advice}`);
  }
  return matches[0];
}

function ruleOf(name: string, place: ConfigPlace): Rule {
  const bare = name.slice(name.lastIndexOf('/') + 1);
  if (LESS_IS_BETTER.test(bare)) {
    return 'less';
  }
  if (GREATER_IS_BETTER.test(bare)) {
    return 'greater';
  }
  throw new ConfigError(place, `: is more or less "${name}" better? Set rule to greater or less.`);
}
