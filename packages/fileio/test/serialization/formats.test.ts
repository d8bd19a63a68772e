import { readFileSync } from 'node:fs';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { mutationsOf } from '#test-support/mutations';
import { testData } from '#test-support/paths';

import { LimpidError } from '../../src/base/index.js';
import { dumps, load, loads, parseJson, parseYaml } from '../../src/serialization/index.js';
import { ARRAYS, NUMERIC_ARRAYS, PLAIN } from './python-values.js';

const fixture = (name) => testData('serialization', name);

describe.each(['json', 'yaml'])('%s', (format) => {
  const copy = (value) => loads(dumps(value, { format }), { format });

  test('reads what Python wrote, however an editor saved it', async () => {
    expect(await load(fixture(`plain.${format}`))).toEqual(PLAIN);

    const windows = `\ufeff${readFileSync(fixture(`plain.${format}`), 'utf8')}`.replace(
      /\n/g,
      '\r\n',
    );
    expect(loads(windows, { format })).toEqual(PLAIN);
    expect(loads(Buffer.from(windows, 'utf16le'), { format })).toEqual(PLAIN);
  });

  test('keeps any plain value', () => {
    expect(copy(PLAIN)).toEqual(PLAIN);
    const values = fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value)));
    fc.assert(fc.property(values, (value) => void expect(copy(value)).toEqual(value)));
  });

  test('writes arrays and sets as lists, and Maps as mappings', () => {
    const { float16, mask } = NUMERIC_ARRAYS;
    // prettier-ignore
    expect(copy([float16, mask, new Set([5n]), new Map([[1, Float32Array.of(0.5)]])])).toEqual([
      [[0, 1, 2], [3, 4, 5]],
      [[false, false, false], [true, true, true]],
      [5],
      { 1: [0.5] },
    ]);
  });

  test('refuses what it cannot hold', () => {
    const loop = [];
    loop.push(loop);
    expect(() => copy(loop)).toThrow('contains itself');
    expect(() => copy({ run() {} })).toThrow('a function cannot be written');
  });
});

test('a JSON error has the file and line', () => {
  expect(() => parseJson('{\n"a": NaN,\n"b": 1,\n}', 'a.json')).toThrow(/^a.json:4: invalid JSON/);
});

test('JSON has a limit on nesting', () => {
  expect(() => parseJson('['.repeat(9999) + ']'.repeat(9999), 'a.json')).toThrow('100 deep');
});

describe('parseYaml', () => {
  test.each([
    ['1e-4', 1e-4],
    ['!!float 2e3', 2000],
    ['~', null],
    ['', null],
    ['[yes, Off, y]', [true, false, 'y']],
    ['[1_000, 0x1F, 010, 008, 1:30]', [1000, 31, 8, '008', 90]],
    ['2024-01-02', '2024-01-02'],
    ['!!python/tuple [1, 2]', [1, 2]],
    ['\ufeffa: 1\na: 2', { a: 2 }],
    ['a: &a {x: 1, z: 1}\nb: {<<: *a, z: 2}', { a: { x: 1, z: 1 }, b: { x: 1, z: 2 } }],
  ])('reads %j', (text, value) => {
    expect(parseYaml(text, 'a.yml')).toEqual(value);
  });

  test('an error has the file and line', () => {
    expect(() => parseYaml('a: 1\nb: 2\n  c: 3', 'a.yml')).toThrow(/^a.yml:3:\d+: invalid YAML/);
  });

  test('refuses Python objects', () => {
    expect(() => parseYaml('!!python/object/apply:os.getcwd []', 'a.yml')).toThrow('unknown tag');
  });

  test('bounds aliases and nesting', () => {
    const levels = Array.from({ length: 40 }, (_, n) => `- &a${n + 1} [*a${n}, *a${n}]`);
    expect(() => parseYaml(['- &a0 x', ...levels].join('\n'), 'a.yml')).toThrow('aliases');
    expect(() => parseYaml('&a [*a]', 'a.yml')).toThrow('aliases');
    expect(() => parseYaml('['.repeat(100_000), 'a.yml')).toThrow(LimpidError);
  });
});

describe('NumPy', () => {
  test.each(['arrays.npz', 'arrays-compressed.npz'])('reads %s', async (name) => {
    expect(await load(fixture(name))).toEqual(ARRAYS);
  });

  test('reads .npy', async () => {
    expect(await load(fixture('fortran.npy'))).toEqual(ARRAYS.fortran);
  });

  test('keeps every array', () => {
    const format = 'npz';
    expect(loads(dumps(NUMERIC_ARRAYS, { format }), { format })).toEqual(NUMERIC_ARRAYS);
  });

  test('names an element type that it lacks', async () => {
    await expect(load(fixture('complex.npy'))).rejects.toThrow('(<c8) is not supported');
  });

  test('a small file cannot ask for millions of lists', () => {
    const header = `{'descr': '<U0', 'fortran_order': False, 'shape': (999999,${'1,'.repeat(60)})}`;
    const bytes = Buffer.from(
      `\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`,
      'latin1',
    );
    expect(() => loads(bytes, { format: 'npy' })).toThrow('over the limit');
  });

  test('notices a changed value in an archive', () => {
    const bytes = dumps({ a: NUMERIC_ARRAYS.float32 }, { format: 'npz' });
    bytes[bytes.indexOf('PK\x01\x02') - 1] ^= 1;
    expect(() => loads(bytes, { format: 'npz' })).toThrow('checksum');
  });
});

test.each([
  'protocol-0.pkl',
  'protocol-2.pkl',
  'protocol-5.pkl',
  'fortran.npy',
  'arrays.npz',
  'arrays-compressed.npz',
  'plain.json',
  'plain.yaml',
])('a damaged %s gives a value or a clear error', (name) => {
  const property = fc.property(mutationsOf(readFileSync(fixture(name))), (bytes) => {
    try {
      return loads(bytes, { format: name.split('.')[1] }) !== undefined;
    } catch (error) {
      expect(error).toBeInstanceOf(LimpidError);
    }
  });
  fc.assert(property, { numRuns: Number(process.env.MUTATIONS ?? 500) });
});
