import { LimpidError } from '@limpid/fileio/base';
import type { Tensor } from '@limpid/ops';
import type { z } from 'zod';

/** All that a part of a run needs to carry on exactly where it stopped. */
export interface TrainingState {
  /** They stay their giver's: `state()` lends live tensors, and `loadState` takes copies. */
  readonly tensors: ReadonlyMap<string, Tensor>;
  /** Survives JSON unchanged. */
  readonly values: unknown;
}

/** Joins the states of named parts into one. */
export function nestStates(parts: Readonly<Record<string, TrainingState>>): TrainingState {
  const tensors = new Map<string, Tensor>();
  const values: Record<string, unknown> = {};

  for (const [part, state] of Object.entries(parts)) {
    state.tensors.forEach((tensor, name) => tensors.set(`${part}/${name}`, tensor));
    values[part] = state.values;
  }
  return { tensors, values };
}

/** Takes one part out of what `nestStates` joined. */
export function stateWithin({ tensors, values }: TrainingState, part: string): TrainingState {
  const parts = Object(values) as Record<string, unknown>;
  if (!Object.hasOwn(parts, part)) {
    throw stateMismatch(`it has nothing for "${part}"`);
  }

  const prefix = `${part}/`;
  const inside = [...tensors].filter(([name]) => name.startsWith(prefix));
  return {
    tensors: new Map(inside.map(([name, tensor]) => [name.slice(prefix.length), tensor])),
    values: parts[part],
  };
}

/** Checks saved values against their schema. `owner` is a plural, such as `schedulers`. */
export function parseSaved<Values>(
  schema: z.ZodType<Values>,
  values: unknown,
  owner: string,
): Values {
  const result = schema.safeParse(values);
  if (!result.success) {
    throw stateMismatch(`it was saved with other ${owner}`);
  }
  return result.data;
}

export function stateMismatch(reason: string): LimpidError {
  return new LimpidError(
    `the saved training state does not fit this config: ${reason}. ` +
      'Resume with the config that saved it, or start from its weights with load_from.',
  );
}
