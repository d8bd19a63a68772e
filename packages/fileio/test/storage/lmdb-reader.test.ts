import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { LimpidError } from '../../src/base/index.js';
import { writeFormat1 } from '../../src/storage/lmdb/format-1-writer.js';
import { writeFormat2 } from '../../src/storage/lmdb/format-2-writer.js';
import { LmdbReader } from '../../src/storage/lmdb/reader.js';

const PYTHON_TREE = testData('lmdb', 'python-tree.lmdb', 'data.mdb');
const PAGE = 4096;

const treeKey = (n) => String(n).padStart(3, '0') + 'k'.repeat(400);

/** Every key with the hex of its value. */
function readAll(path) {
  const reader = new LmdbReader(path);
  try {
    return reader.keys().map((key) => [key, Buffer.from(reader.get(key) ?? []).toString('hex')]);
  } finally {
    reader.close();
  }
}

async function* asEntries(pairs) {
  yield* pairs.map(([key, hex]) => [Buffer.from(key), Buffer.from(hex, 'hex')]);
}

test("Python's tree of three levels gives the keys of its last transaction", () => {
  const kept = Array.from({ length: 120 }, (_, n) => n).filter((n) => n % 40 !== 0);
  expect(readAll(PYTHON_TREE)).toEqual(
    kept.map((n) => [treeKey(n), Buffer.alloc(n % 50 === 1 ? 9000 : n, n).toString('hex')]),
  );

  const reader = new LmdbReader(PYTHON_TREE);
  expect(['', '0', treeKey(40), `${treeKey(1)}k`, 'z'].filter((key) => reader.has(key))).toEqual(
    [],
  );
  reader.close();
});

describe.each([
  [1, writeFormat1],
  [2, writeFormat2],
])('data format %i', (_, write) => {
  test('whatever is written reads back', async () => {
    const folder = scratchFolder();
    const key = fc.tuple(fc.string({ minLength: 1, unit: 'grapheme' }), fc.nat(400));
    // Values of about 2000 bytes leave a leaf, and those of about 4080 need a second page.
    const size = fc.oneof(
      fc.nat(40),
      fc.integer({ min: 1500, max: 2100 }),
      fc.integer({ min: 4060, max: 4100 }),
    );
    let run = 0;

    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(key, size), { maxLength: 200, size: 'max' }),
        async (drawn) => {
          const pairs = new Map(
            drawn.map(([[text, padding], length], n) => [
              text + '-'.repeat(padding),
              Buffer.alloc(length, `${n},`).toString('hex'),
            ]),
          );
          const path = join(folder, `${run++}.mdb`);
          await write(path, asEntries([...pairs]));
          expect(new Map(readAll(path))).toEqual(pairs);
        },
      ),
      { numRuns: 20, examples: [[[]]] },
    );
  });

  test('a damaged file gives values or a LimpidError', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'data.mdb');
    await write(path, asEntries(readAll(PYTHON_TREE).filter((__, n) => n % 2 === 0)));
    const sound = readFileSync(path);

    // Most of a file is keys and values, so the damage aims at headers, offsets and node starts.
    const within = fc.oneof(fc.nat(170), fc.nat(40), fc.nat(PAGE - 1));
    const edit = fc.tuple(
      fc.nat(sound.length / PAGE - 1),
      within,
      fc.oneof(fc.nat(255), fc.nat(20)),
    );
    const length = fc.oneof(
      { weight: 9, arbitrary: fc.constant(sound.length) },
      fc.nat(sound.length),
    );
    let refused = 0;

    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 6 }), length, (edits, end) => {
        const bytes = Buffer.from(sound);
        edits.forEach(([page, offset, value]) => (bytes[page * PAGE + offset] = value));
        writeFileSync(path, bytes.subarray(0, end));
        try {
          readAll(path);
        } catch (error) {
          expect(error).toBeInstanceOf(LimpidError);
          refused += 1;
        }
      }),
      { numRuns: 400 },
    );
    expect(refused).toBeGreaterThan(100);
  });
});

test('a branch that leads to itself is reported', async () => {
  const path = join(scratchFolder(), 'data.mdb');
  await writeFormat1(path, asEntries(readAll(PYTHON_TREE)));
  const bytes = readFileSync(path);
  const root = bytes.length / PAGE - 1;
  bytes.writeUIntLE(root, root * PAGE + bytes.readUInt16LE(root * PAGE + 16), 6);
  writeFileSync(path, bytes);

  const reader = new LmdbReader(path);
  expect(() => reader.get(treeKey(1))).toThrow('its pages form a loop');
  expect(() => reader.keys()).toThrow('is in the tree twice');
  reader.close();
});

test.each([
  ['', 'is not an LMDB database'],
  ['version https://git-lfs.github.com/spec/v1', 'is not an LMDB database'],
  [readFileSync(PYTHON_TREE).subarray(0, 3 * PAGE), 'is damaged: it ends too early'],
])('a file that was not copied whole is named %#', (content, message) => {
  const path = join(scratchFolder(), 'data.mdb');
  writeFileSync(path, content);
  expect(() => readAll(path)).toThrow(`${path} ${message}`);
});
