import { isDeepStrictEqual } from 'node:util';

import { LimpidError, listSome } from '@limpid/fileio/base';
import type { StoredTensor } from '@limpid/fileio/checkpoint';

import type { AnyModule } from '../nn/index.js';
import { type ComponentConfig, isRecord } from '../registry/index.js';
import type { Architecture, KeyMap, Measurement } from './architecture.js';
import type { StoredState } from './normalise.js';
import { Shapes } from './shapes.js';

interface Candidate<Network extends AnyModule> {
  readonly architecture: Architecture<Network>;
  /** In the architecture's own spelling. */
  readonly tensors: StoredState;
  readonly lacking: readonly string[];
}

export interface Recognition<Network extends AnyModule> extends Measurement<Network> {
  readonly architecture: Architecture<Network>;
  readonly tensors: StoredState;
}

/** Finds the architecture of a normalised state dict, and measures it. */
export function recognise<Network extends AnyModule>(
  state: StoredState,
  architectures: readonly Architecture<Network>[],
  { source, stated }: { source: string; stated?: ComponentConfig },
): Recognition<Network> {
  // Equal keys do not make equal networks, so a file that names its type is held to it.
  const named = architectures.filter(
    ({ name, aliases = [] }) =>
      !stated || [name, ...aliases].includes(stated.type.replace(/.*\./, '')),
  );
  if (stated && named.length === 0) {
    throw new LimpidError(
      `${source}: it holds a ${stated.type}, which cannot be run here. ${knownAre(architectures)}`,
    );
  }

  const [nearest] = named
    .flatMap((architecture) => spellingsOf(state, architecture))
    .sort((a, b) => shareLacking(a) - shareLacking(b));
  if (!nearest || nearest.lacking.length > 0) {
    throw unknownArchitecture(state, architectures, nearest, source);
  }

  const { architecture, tensors } = nearest;
  const measurement = measure(nearest, source, stated);
  checkAgreement({ ...stated, type: undefined }, measurement.config, source);
  return { ...measurement, architecture, tensors };
}

/** A section may say less than the weights show, but nothing else. */
function checkAgreement(stated: unknown, measured: unknown, source: string, path = ''): void {
  if (isRecord(stated) && isRecord(measured)) {
    for (const [key, value] of Object.entries(measured)) {
      checkAgreement(stated[key] ?? value, value, source, path ? `${path}.${key}` : key);
    }
    return;
  }

  const [said, found] = [JSON.stringify(stated), JSON.stringify(measured)];
  if (said !== found) {
    throw new LimpidError(
      `${source}: its config says ${path}: ${said}, but its weights have ${found}. ` +
        'Correct it with "limpid convert --config".',
    );
  }
}

function measure<Network extends AnyModule>(
  { architecture, tensors }: Candidate<Network>,
  source: string,
  stated: ComponentConfig | undefined,
): Measurement<Network> {
  try {
    return architecture.measure(new Shapes(tensors, source, architecture.name), stated ?? {});
  } catch (cause) {
    const needsName = cause instanceof LimpidError && !cause.message.startsWith(source);
    throw needsName ? new LimpidError(`${source}: ${cause.message}`, { cause }) : cause;
  }
}

function spellingsOf<Network extends AnyModule>(
  state: StoredState,
  architecture: Architecture<Network>,
): Candidate<Network>[] {
  const respelt = (architecture.keyMaps ?? [])
    .map((keyMap) => respell(state, keyMap))
    .filter((tensors) => tensors !== undefined);

  return [state, ...respelt].map((tensors) => {
    const lacking = architecture.signature.filter((key) => !hasKeyLike(key, tensors));
    return { architecture, tensors, lacking };
  });
}

/** Nothing where the map would lose a weight. It may merge only two names for the same values. */
function respell(state: StoredState, keyMap: KeyMap): StoredState | undefined {
  const respelt = new Map<string, StoredTensor>();
  for (const [key, tensor] of state) {
    const rival = respelt.get(keyMap(key));
    if (rival && !isDeepStrictEqual(rival, tensor)) {
      return undefined;
    }
    respelt.set(keyMap(key), tensor);
  }
  return respelt;
}

function hasKeyLike(pattern: string, tensors: StoredState): boolean {
  if (!pattern.includes('*')) {
    return tensors.has(pattern);
  }
  const matcher = new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '[^.]+')}$`);
  return [...tensors.keys()].some((key) => matcher.test(key));
}

function shareLacking({ architecture, lacking }: Candidate<AnyModule>): number {
  return lacking.length / architecture.signature.length;
}

function unknownArchitecture(
  state: StoredState,
  architectures: readonly Architecture<AnyModule>[],
  nearest: Candidate<AnyModule> | undefined,
  source: string,
): LimpidError {
  const hint =
    nearest && shareLacking(nearest) <= 0.5
      ? ` The nearest is ${nearest.architecture.name}, but it lacks ${listSome(nearest.lacking)}.`
      : '';
  return new LimpidError(
    `${source}: its architecture is not known.${hint} ` +
      `Its keys are ${listSome([...state.keys()])}. ${knownAre(architectures)}`,
  );
}

function knownAre(architectures: readonly Architecture<AnyModule>[]): string {
  const runnable = architectures.filter(({ isRunnable = true }) => isRunnable);
  const names = new Set(runnable.map(({ name }) => name));
  return `Use weights for one of: ${[...names].join(', ')}.`;
}
