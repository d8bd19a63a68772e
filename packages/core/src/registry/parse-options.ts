import { didYouMean } from '@limpid/fileio/base';
import type { z } from 'zod';

import { locate, respell } from './config-keys.js';
import { ConfigError, type ConfigPlace } from './place.js';

type Issue = z.core.$ZodIssue;

const LONGEST_VALUE_SHOWN = 60;
const TYPE_NAMES: Readonly<Record<string, string>> = {
  array: 'a list',
  boolean: 'true or false',
  int: 'a whole number',
  null: 'null',
  number: 'a number',
  object: 'a mapping',
  record: 'a mapping',
  string: 'a string',
  tuple: 'a list',
};

/**
 * Checks a section of a config against a schema, and gives it with its defaults.
 *
 * - The schema's `numFeat` is the config's `num_feat`. For another spelling, or several, write
 *   `tMax: z.int().meta({ configKey: 'T_max' })`. The keys of a `z.record` and the further keys of a
 *   `z.looseObject` stay as they are.
 * - `null` leaves an option out, unless its schema accepts null.
 * - A check's own message follows the option's path and a colon.
 */
export function parseOptions<Options>(
  schema: z.ZodType<Options>,
  section: unknown,
  place: ConfigPlace = {},
): Options {
  const respelt = respell(schema, section, place);
  const result = schema.safeParse(respelt, { error: expectationOf });
  if (result.success) {
    return result.data;
  }

  const issue = mostTelling(result.error.issues[0]);
  const found = locate(respelt, issue.path, place);
  throw new ConfigError(found.place, describe(issue, found.value));
}

/** A union fails once for each branch. The branch that got furthest is the one that was meant. */
function mostTelling(issue: Issue): Issue {
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) {
    return issue;
  }
  const branches = issue.errors.map(([first]) => mostTelling(first));
  const deepest = branches.reduce((a, b) => (b.path.length > a.path.length ? b : a));
  if (deepest.path.length > 0) {
    return { ...deepest, path: [...issue.path, ...deepest.path] };
  }

  const choices = new Set(branches.map(({ message }) => message.replace(/^must be /, '')));
  return { ...issue, message: issue.message || `must be ${[...choices].join(' or ')}` };
}

function describe(issue: Issue, value: unknown): string {
  if (issue.code === 'custom' || !issue.message.startsWith('must ')) {
    return `: ${issue.message}`;
  }
  if (value === undefined) {
    return `is missing. It ${issue.message}.`;
  }

  const isMisspelt = issue.code === 'invalid_value' && typeof value === 'string';
  const advice = isMisspelt ? didYouMean(value, issue.values.map(String)) : '';
  return `${issue.message}, not ${show(value)}.${advice}`;
}

function expectationOf(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case 'invalid_value':
      return `must be ${issue.values.map(show).join(' or ')}`;
    case 'too_small':
      return bound(issue.origin, issue.inclusive ? 'at least' : 'more than', issue.minimum);
    case 'too_big':
      return bound(issue.origin, issue.inclusive ? 'at most' : 'less than', issue.maximum);
    case 'not_multiple_of':
      return `must be a multiple of ${issue.divisor}`;
    case 'invalid_union':
      // Left empty for `mostTelling`, which words it from the branches.
      return issue.errors.length > 0 ? '' : undefined;
    default:
      return undefined;
  }
}

function bound(origin: string, relation: string, limit: number | bigint): string {
  const unit = { array: 'item', string: 'character' }[origin];
  const plural = limit === 1 ? '' : 's';
  return unit ? `must have ${relation} ${limit} ${unit}${plural}` : `must be ${relation} ${limit}`;
}

function show(value: unknown): string {
  const text = typeof value === 'object' || typeof value === 'string' ? JSON.stringify(value) : '';
  const whole = text || String(value);
  return whole.length > LONGEST_VALUE_SHOWN ? `${whole.slice(0, LONGEST_VALUE_SHOWN)}…` : whole;
}
