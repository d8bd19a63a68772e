import { z } from 'zod';

import { isRecord } from './config-keys.js';
import { type ConfigPlace, placeWithin } from './place.js';

const UNUSED: symbol = Symbol('unused');

/** An upstream option that has nothing to act on here. The runner lists those that a config sets. */
export const unused: z.ZodOptional<z.ZodType<symbol | undefined>> = z
  .unknown()
  .transform((value) => (value === null ? undefined : UNUSED))
  .optional();

/** The paths of the {@link unused} options that were set in a parsed section. */
export function unusedPaths(options: unknown, place: ConfigPlace = {}): string[] {
  if (options === UNUSED) {
    return [place.path ?? ''];
  }
  return Object.entries(isRecord(options) ? options : {}).flatMap(([name, value]) =>
    unusedPaths(value, placeWithin(place, toConfigKey(name))),
  );
}

export function toConfigKey(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
}
