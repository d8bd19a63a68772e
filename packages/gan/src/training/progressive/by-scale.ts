import { z } from 'zod';

const SMALLEST = 4;

/** A mapping from the sides of images, such as `{ 8: a, 16: b }`, smallest first. */
export function byScale<Value>(
  value: z.ZodType<Value>,
): z.ZodType<ReadonlyMap<number, Value>, Record<string, unknown>> {
  return z.record(z.string(), value).transform((given, { issues }) => {
    const entries = Object.entries(given).map(([key, each]) => {
      if (!/^[1-9]\d*$/.test(key) || Number(key) < SMALLEST) {
        const message = `its keys are sides of ${SMALLEST} pixels or more, which "${key}" is not`;
        issues.push({ code: 'custom', input: given, message });
      }
      return [Number(key), each] as const;
    });
    return new Map(entries.sort(([a], [b]) => a - b));
  });
}
