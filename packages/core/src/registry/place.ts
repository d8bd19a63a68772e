import { LimpidError } from '@limpid/fileio/base';

/** Where a value stands in a config. Errors begin with it. */
export interface ConfigPlace {
  /** The config's file. */
  readonly source?: string;
  /** The keys that lead to the value, as in `model.generator` or `pipeline[2]`. */
  readonly path?: string;
}

/** A mistake in a config, as in `mine.yaml: model.generator has no option "num_blocks".` */
export class ConfigError extends LimpidError {
  override readonly name: string = 'ConfigError';

  /** `problem` is the rest of a sentence whose subject is the place, or else starts with a colon. */
  constructor({ source, path }: ConfigPlace, problem: string, options?: ErrorOptions) {
    const file = source ? `${source}: ` : '';
    const gap = problem.startsWith(':') ? '' : ' ';
    super(`${file}${path || 'the config'}${gap}${problem}`, options);
  }
}

/** The place of something inside `place`: a number is a list index, a string a key. */
export function placeWithin<Place extends ConfigPlace>(
  place: Place,
  ...keys: readonly (string | number)[]
): Place {
  let path = place.path ?? '';
  for (const key of keys) {
    path += typeof key === 'number' ? `[${key}]` : `${path && '.'}${key}`;
  }
  return { ...place, path };
}
