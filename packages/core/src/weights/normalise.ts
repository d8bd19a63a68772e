import { didYouMean, LimpidError, listSome } from '@limpid/fileio/base';
import type { StoredTensor } from '@limpid/fileio/checkpoint';

export type StoredState = ReadonlyMap<string, StoredTensor>;

/** Where Limpid's resumable checkpoints keep the optimizer and the rest of a run. */
const TRAINING_PREFIX = 'training/';

/** A file may hold several networks. The first that is there is taken, so the average leads. */
const CONTAINERS = ['params_ema.', 'params.', 'g_ema.', 'state_dict.', 'model_state_dict.'];
const ROLES = ['generator_ema.', 'generator.', 'generators.'];
/** What DataParallel, averaged models and torch.compile put before every key. */
const WRAPPERS = ['module.', '_orig_mod.'];

/** MMCV's EMAHook keeps its averages as `ema_*` buffers, which MMFlow ignores when it tests. */
const BOOKKEEPING = /^(?:step_counter|steps|n_averaged|ema_[^.]+)$|(?:^|\.)num_batches_tracked$/;

export interface NormaliseOptions {
  /** The file's name, for errors. */
  source: string;
  /** The part of the file to take, such as `params`, in place of the usual choice. */
  within?: string;
  /** The keys of the network to be filled. A prefix that they have too is its own, and stays. */
  expected?: Iterable<string>;
}

export interface NormalisedState {
  readonly tensors: StoredState;
  /** What was taken off the keys, such as `state_dict.generator_ema.`. */
  readonly prefix: string;
}

/** What frameworks save among the weights, though it changes no result. */
export function isBookkeeping(key: string): boolean {
  return BOOKKEEPING.test(key);
}

/** Finds one network's state dict among all that a checkpoint holds. */
export function normalise(all: StoredState, options: NormaliseOptions): NormalisedState {
  const { source, within } = options;
  const expected = [...(options.expected ?? [])];
  let entries = [...all].filter(([key]) => !key.startsWith(TRAINING_PREFIX));
  let prefix = '';

  const isPresent = (start: string): boolean => entries.some(([key]) => key.startsWith(start));
  const isUniversal = (start: string): boolean =>
    isPresent(start) && entries.every(([key]) => key.startsWith(start) || isBookkeeping(key));

  const enter = (choices: readonly string[], applies: (start: string) => boolean): boolean => {
    const isOwn = (start: string): boolean => expected.some((key) => key.startsWith(start));
    const start = choices.some(isOwn) ? undefined : choices.find(applies);
    if (start !== undefined) {
      entries = entries
        .filter(([key]) => key.startsWith(start))
        .map(([key, tensor]) => [key.slice(start.length), tensor]);
      prefix += start;
    }
    return start !== undefined;
  };
  const unwrap = (): void => WRAPPERS.forEach(() => enter(WRAPPERS, isUniversal));

  if (within === undefined) {
    enter(CONTAINERS, isPresent);
  } else if (!enter([`${within}.`], isPresent)) {
    const parts = partsOf(all, within.split('.').length);
    throw new LimpidError(
      `${source}: it has no weights under "${within}", only under ${listSome(parts)}.` +
        didYouMean(within, parts),
    );
  }
  unwrap();
  enter(ROLES, isPresent);
  unwrap();

  if (entries.every(([key]) => isBookkeeping(key))) {
    throw new LimpidError(`${source}: it holds no weights. Use the file that has the network.`);
  }
  return { tensors: new Map(entries), prefix };
}

function partsOf(tensors: StoredState, depth: number): string[] {
  return [...new Set(Array.from(tensors.keys(), (key) => key.split('.', depth).join('.')))];
}
