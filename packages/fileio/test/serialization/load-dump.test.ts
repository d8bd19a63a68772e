import { createReadStream, createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';

import { describe, expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import {
  dictFromFile,
  dump,
  dumps,
  listFromFile,
  load,
  registerHandler,
} from '../../src/serialization/index.js';

function fileWith(content) {
  const path = join(scratchFolder(), 'a.txt');
  writeFileSync(path, content);
  return path;
}

test.each([
  ['a.json', '{"a":[1]}'],
  ['a.YML', 'a:\n  - 1\n'],
  ['a.pkl', '\x80\x02}'],
])('the name %s chooses the format', async (name, start) => {
  const path = join(scratchFolder(), name);
  await dump({ a: [1] }, path);
  expect(readFileSync(path, 'latin1').slice(0, start.length)).toBe(start);
  expect(await load(pathToFileURL(path).href)).toEqual({ a: [1] });
});

test('reads and writes streams, and leaves them open', async () => {
  const stream = new PassThrough();
  await dump({ a: 1 }, stream, { format: 'yaml' });
  stream.end('b: 2\n');

  expect(await load(stream, { format: 'yaml' })).toEqual({ a: 1, b: 2 });
  expect(await load(Readable.from(['[1,', '2]']), { format: 'json' })).toEqual([1, 2]);
});

test('a failing stream is a clear error', async () => {
  const path = join(scratchFolder(), 'absent', 'a');
  const options = { format: 'json' };
  await expect(load(createReadStream(path), options)).rejects.toThrow('cannot read the stream');
  await expect(dump(1, createWriteStream(path), options)).rejects.toThrow(
    'cannot write the stream',
  );
});

test('a format takes its own options and no others', () => {
  expect(dumps([1], { format: 'json', indent: 1 })).toBe('[\n 1\n]');
  expect(() => dumps([1], { format: 'json', protocol: 4 })).toThrow(
    'json has no option "protocol"',
  );
});

test('an unknown format lists the known ones', async () => {
  await expect(load('a.jsno')).rejects.toThrow(/Did you mean "json"\? Set format to one of json, /);
  await expect(load(new PassThrough())).rejects.toThrow('its format cannot be told');
});

test('a registered handler serves its extensions', async () => {
  registerHandler(['words', 'log'], {
    decode: (bytes) => Buffer.from(bytes).toString().split(' '),
    encode: (words) => words.join(' '),
  });
  const path = join(scratchFolder(), 'a.log');
  await dump(['a', 'b'], path);
  expect([readFileSync(path, 'utf8'), await load(path)]).toEqual(['a b', ['a', 'b']]);
});

describe('listFromFile', () => {
  test.each([
    [{}, ['a', 'b', 'c']],
    [{ offset: 2 }, ['c']],
    [{ maxNum: 2 }, ['a', 'b']],
    [{ offset: 1, maxNum: 1, prefix: '/mnt/' }, ['/mnt/b']],
  ])('with %j', async (options, items) => {
    expect(await listFromFile(fileWith('a\nb\nc\n'), options)).toEqual(items);
  });

  test('is not upset by UTF-16, CRLF, blank lines or trailing spaces', async () => {
    const path = fileWith(Buffer.from('\ufeffa b \r\n\r\né\t\r\n', 'utf16le'));
    expect(await listFromFile(path)).toEqual(['a b', 'é']);
  });

  test('refuses a negative offset', async () => {
    await expect(listFromFile(fileWith('a'), { offset: -1 })).rejects.toThrow('offset must be');
  });
});

describe('dictFromFile', () => {
  test('gives one value or a list', async () => {
    const path = fileWith('1 cat\n2 dog cow\n');
    expect(Object.fromEntries(await dictFromFile(path))).toEqual({ 1: 'cat', 2: ['dog', 'cow'] });
    expect([...(await dictFromFile(path, { keyType: Number })).keys()]).toEqual([1, 2]);
  });

  test('names the line of a mistake', async () => {
    await expect(dictFromFile(fileWith('1 a\n\n2\n'))).rejects.toThrow(
      'a.txt:3: the key "2" has no',
    );
    await expect(dictFromFile(fileWith('x a'), { keyType: Number })).rejects.toThrow(
      'not a number',
    );
  });
});
