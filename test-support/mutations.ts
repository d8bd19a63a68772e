import fc from 'fast-check';

/** Bytes that mean much to binary formats: extremes of lengths, and pickle's structure. */
const TELLING_BYTES = [0x00, 0x01, 0x7f, 0x80, 0xff, ...Buffer.from('()]}.0129:[{"RbtuehqQ')];

const edit = fc.record({
  kind: fc.constantFrom('set', 'set', 'set', 'fill', 'insert', 'delete', 'repeat', 'cut'),
  place: fc.noBias(fc.nat(2 ** 20)),
  length: fc.integer({ min: 1, max: 16 }),
  byte: fc.oneof(fc.constantFrom(...TELLING_BYTES), fc.nat(255)),
});

/** Copies of a sound file with a few bytes changed, added or lost. */
export function mutationsOf(original: Uint8Array): fc.Arbitrary<Uint8Array> {
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const bytes = Array.from(original);
    for (const { kind, place, length, byte } of edits) {
      const at = place % (bytes.length || 1);
      const change = {
        set: () => bytes.splice(at, 1, byte),
        fill: () => bytes.fill(byte, at, at + length),
        insert: () => bytes.splice(at, 0, byte),
        delete: () => bytes.splice(at, length),
        repeat: () => bytes.splice(at, 0, ...bytes.slice(at, at + length)),
        cut: () => bytes.splice(at),
      };
      change[kind]();
    }
    return Uint8Array.from(bytes);
  });
}
