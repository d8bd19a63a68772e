import { writeFiles } from '#test-support/write-files';
import { describe, expect, it } from 'vitest';

import { loadConfig } from '../../src/config/index.js';

async function run(source: string, base = '') {
  return (await loadConfig(writeFiles({ 'a.py': source, 'base.py': base }), { raw: true })).config;
}

describe('a Python config', () => {
  it.each([
    ['not 0 or 5', true],
    ['0 and not 0 or 7', 7],
    ['3 > 2 > 1', true],
    ['1 < 3 < 2', false],
    ["'a' not in {'b': 1} and None is None", true],
    ['1 or undefined', 1],
    ['[1] == (1,)', false],
    ['[-7 // 2, -7 % 2, 7 % -2, -7.5 // 2, -7.5 % 2]', [-4, 1, -1, -4, 0.5]],
    ['[(-1) ** 101, (-1) ** 100, 2 ** -1]', [-1, 1, 0.5]],
    ['[255., 1.e3, 2./4, 0x1F, 0b11]', [255, 1000, 0.5, 31, 3]],
    ["'v1. a2.b'", 'v1. a2.b'],
    ['[round(2.5), round(3.5), round(0.125, 2), round(-0.5), abs(-2)]', [2, 4, 0.12, 0, 2]],
    ['f\'{-7:04d}|{2.5:.0f}|{1234.5:.2e}|{"a":3}|{5:3}\'', '-007|2|1.23e+03|a  |  5'],
    ['[1, 2, 3, 4][-9:9:2] + [1, 2, 3, 4][2::-1]', [1, 3, 3, 2, 1]],
    ['sum(a * b for a, b in zip([1, 2], (3, 4, 5)))', 11],
    [
      '[(a, b) for a in range(3) if a for b in range(a)]',
      [
        [1, 0],
        [2, 0],
        [2, 1],
      ],
    ],
    ["{k: v for k, v in dict([('a', 1)], b=2).items()}", { a: 1, b: 2 }],
    ["[dict(a=None).get('a', 1), {}.get('a', 1), {}.pop('a', 2)]", [null, 1, 2]],
    ["[float('inf'), int('12'), int(-1.9), str(1.0)]", [Infinity, 12, -1, '1.0']],
  ])('works out %s as Python does', async (expression, expected) => {
    expect(await run(`value = ${expression}`)).toEqual({ value: expected });
  });

  it('follows break, continue, elif and a loop’s else', async () => {
    const source = `seen = []
for n in range(9):
    if n == 1:
        continue
    elif n == 3:
        break
    seen.append(n)
else:
    seen = None
for n in []: pass
else: seen *= 2; done = True`;

    expect(await run(source)).toEqual({ seen: [0, 2, 0, 2], n: 3, done: true });
  });

  it('inherits floats as floats and tuples as tuples', async () => {
    const config = await run(
      "_base_ = 'base.py'\nc = f'{_base_.a}', _base_.b + (2,)",
      'a = 2.0\nb = (1,)',
    );

    expect(config.c).toEqual(['2.0', [1, 2]]);
  });

  it.each([
    ['import os', '`import os` is not supported'],
    ['def f():\n  pass', '`def f():` is not supported'],
    ['with read_base():\n  pass', '`with read_base():` is not supported'],
    ['while True: pass', '`while True: pass` is not supported'],
    ['a = lambda: 1', '`lambda: 1` is not supported'],
    ["a = open('x')", 'open() is not supported'],
    ["a = 'x'.join([])", 'str.join() is not supported'],
    ['a = ().__class__', 'this tuple has no attribute "__class__"'],
    ["a = '%d' % 1", 'str % int is not supported'],
    ["a = f'{1!r}'", '`{1!r}` is not supported'],
    ["a = b'x'", "`b'x'` is not supported"],
    ["a = 'C:\\Users'", 'cannot read the escape \\U'],
    ["a = 'open", 'this'],
    ['a = true', '"true" is not defined. Did you mean "True"?'],
    ['a = dict(b=1, b=2)', 'the argument "b" is given twice'],
    ['a = dict(b=1 c=2)', 'this is not valid Python'],
    ['  a = 1', 'the indentation matches no block'],
    ['a = 1 / 0', 'division by zero'],
    ['a, b = 1, 2, 3', 'cannot unpack 3 values into 2 names'],
    ['a = (1,); a[0] = 2', 'expected a list or a dict to assign into, not tuple'],
    ['break', '"break" is outside a loop'],
  ])('refuses %s with its file and line', async (source, message) => {
    await expect(run(`first = 1\n${source}\n`)).rejects.toThrow(`a.py:2: ${message}`);
  });

  it.each(
    [
      'a = [0] * 10**12',
      "a = 'x' * 10**12",
      'a = range(10**12)',
      'a = 9**9**9',
      "a = 'xx'\nfor i in range(99): a += a",
      "a = 'xx'\nfor i in range(99): a = f'{a}{a}'",
      'a = [1]\nfor i in a: a.append(i)',
      'a = []\nfor i in range(90): a = [a, a]',
      'a = []\na.append(a)',
      'a = []\na.append(a)\nb = a == a',
      `a = ${'['.repeat(5000)}${']'.repeat(5000)}`,
      `a = 1${' + 1'.repeat(5000)}`,
    ].map((source, index) => [index, source] as const),
  )('bounds the work of runaway %i', async (_, source) => {
    await expect(run(source)).rejects.toThrow(/a\.py.*(steps|deep|64 bits|not valid)/);
  });
});
