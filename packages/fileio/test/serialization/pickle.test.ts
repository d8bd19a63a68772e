import { existsSync } from 'node:fs';
import { join } from 'node:path';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { dumps, load, loads, PythonObject } from '../../src/serialization/index.js';
import { ARRAYS, NUMERIC_ARRAYS, PLAIN } from './python-values.js';

const format = 'pickle';
const unpickle = (text) => loads(Buffer.from(text, 'latin1'), { format });

test.each([0, 1, 2, 3, 4, 5])("reads Python's protocol %i", async (protocol) => {
  const value = await load(testData('serialization', `protocol-${protocol}.pkl`));

  expect(value.plain).toEqual(PLAIN);
  expect(value.arrays).toEqual(ARRAYS);
  expect(value.scalars).toEqual([0.5, 1.5, -3, true, 'a']);
  expect(value.huge).toEqual([2n ** 70n, -(2n ** 70n)]);
  expect(value.tuples).toEqual([[], [1], [1, 2], [1, 2, 3], [1, 2, 3, 4]]);
  expect(value.sets).toEqual([new Set([1]), new Set([2])]);
  expect(value.bytes).toEqual([Buffer.of(), Buffer.of(0, 255), Buffer.from('a')]);
  expect(value.dicts.slice(0, 2)).toEqual([{ a: 1 }, { b: [2] }]);
  expect([...value.dicts[2]].flat()).toEqual([1, 'one', [2, 3], 'pair']);
  expect(value.shared[0]).toBe(value.shared[1]);
  expect(value.loop[0]).toBe(value.loop);
  expect(value.foreign).toBeInstanceOf(PythonObject);
  expect(value.foreign.state).toEqual({ lr: 0.5 });
});

test("reads Python 2's strings, longs and OrderedDict", () => {
  expect(unpickle("(S'a\\n\\xe9'\nU\x01bL7L\nI01\nt.")).toEqual(['a\né', 'b', 7, true]);
  expect(unpickle('\x80\x02ccollections\nOrderedDict\n]](U\x01aK\x01ea\x85R.')).toEqual({ a: 1 });
});

test('describes a call and does not make it', () => {
  const path = join(scratchFolder(), 'made');
  const value = unpickle(`cos\nmkdir\n(V${path}\ntR.`);

  expect(value).toMatchObject({ type: 'os.mkdir', args: [path] });
  expect(existsSync(path)).toBe(false);
  expect(() => dumps(value, { format })).toThrow('a PythonObject cannot be pickled');
});

test('a key named __proto__ is only a key', () => {
  const value = unpickle('}V__proto__\n}Vadmin\nI01\nss.');
  expect([Object.keys(value), value.admin]).toEqual([['__proto__'], undefined]);
});

describe('limits', () => {
  test.each([
    ['nested more than 100 deep', `${']'.repeat(50_000)}${'a'.repeat(49_999)}.`],
    ['is truncated', '\x80\x04\x8e\xff\xff\xff\xff\xff\xff\xff\x7f'],
    ['numbers a value 4294967295', 'Nr\xff\xff\xff\xff.'],
    ['integer', `L${'9'.repeat(5000)}L\n.`],
    ['protocol 6', '\x80\x06N.'],
    [
      'over the limit',
      `c__builtin__\nset\nq\x00(${'N'.repeat(100_000)}t\x85q\x01(${'h\x00h\x01R'.repeat(200)}t.`,
    ],
  ])('%s', (cause, text) => {
    expect(() => unpickle(text)).toThrow(cause);
  });
});

describe.each([2, 3, 4, 5])('writing protocol %i', (protocol) => {
  const copy = (value) => loads(dumps(value, { format, protocol }), { format });

  test('keeps any plain value', () => {
    const values = fc.oneof(
      fc.jsonValue({ stringUnit: 'grapheme' }),
      fc.double(),
      fc.bigInt({ min: 2n ** 53n, max: 2n ** 2100n }).chain((n) => fc.constantFrom(n, -n)),
      fc.maxSafeInteger(),
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    );
    fc.assert(fc.property(values, (value) => void expect(copy(value)).toEqual(value)));
  });

  test('keeps arrays, sets, maps and cycles', () => {
    const value = { ...NUMERIC_ARRAYS, set: new Set(['a']), map: new Map([[[1, 2], 3]]) };
    value.self = value;
    expect(copy(value)).toEqual(value);
  });
});

test('refuses a protocol that it cannot write', () => {
  expect(() => dumps(1, { format, protocol: 1 })).toThrow('protocol must be from 2 to 5, not 1');
});
