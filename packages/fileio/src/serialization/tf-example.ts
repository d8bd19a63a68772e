/** TensorFlow's `Example` protocol buffer, read by the field numbers of its feature.proto. */
import { ByteReader } from './byte-reader.js';
import { FormatError } from './format-error.js';

const WIRE = { varint: 0, fixed64: 1, bytes: 2, fixed32: 5 };
const FEATURE = { bytesList: 1, int64List: 3 };
const ENTRY = { key: 1, value: 2 };
/** The one field of an example, of its features, and of each kind of list. */
const CONTENT = 1;
const LONGEST_VARINT = 10;

export interface Feature {
  readonly strings: readonly Buffer[];
  /** Worked out on demand, as a list that nobody wants can be long. */
  integers(most: number): number[];
}

type Field = [number: number, value: Buffer | number];

/** The features by name. Lists of floats are passed over. */
export function parseExample(bytes: Uint8Array): Map<string, Feature> {
  const features = new Map<string, Feature>();
  for (const entry of within(within([bytes], CONTENT), CONTENT)) {
    const name = within([entry], ENTRY.key).at(-1)?.toString() ?? '';
    const feature = within([entry], ENTRY.value);
    features.set(name, {
      strings: within(within(feature, FEATURE.bytesList), CONTENT),
      integers(most) {
        const values: number[] = [];
        for (const value of integersOf(within(feature, FEATURE.int64List))) {
          if (values.push(value) >= most) {
            break;
          }
        }
        return values;
      },
    });
  }
  return features;
}

/** Writers may pack a list into one field, or give each number a field of its own. */
function* integersOf(lists: readonly Buffer[]): Generator<number> {
  for (const [number, value] of fieldsOf(lists)) {
    if (number === CONTENT && typeof value === 'number') {
      yield value;
    } else if (number === CONTENT && typeof value !== 'number') {
      for (const reader = new ByteReader(value); reader.position < value.length;) {
        yield varint(reader);
      }
    }
  }
}

/** What the messages hold in a field of bytes, in order. */
function within(messages: readonly Uint8Array[], field: number): Buffer[] {
  const found: Buffer[] = [];
  for (const [number, value] of fieldsOf(messages)) {
    if (number === field && typeof value !== 'number') {
      found.push(value);
    }
  }
  return found;
}

function* fieldsOf(messages: readonly Uint8Array[]): Generator<Field> {
  for (const message of messages) {
    const reader = new ByteReader(message);
    const take = (count: number): Buffer => {
      if (count > message.length - reader.position) {
        throw notAnExample();
      }
      return reader.take(count);
    };

    while (reader.position < message.length) {
      const tag = varint(reader);
      const [number, wire] = [Math.floor(tag / 8), tag % 8];
      if (wire === WIRE.varint || wire === WIRE.bytes) {
        yield [number, wire === WIRE.varint ? varint(reader) : take(varint(reader))];
      } else if (wire === WIRE.fixed32 || wire === WIRE.fixed64) {
        take(wire === WIRE.fixed32 ? 4 : 8);
      } else {
        throw notAnExample();
      }
    }
  }
}

/** Unsigned, and exact up to 2^53. */
function varint(reader: ByteReader): number {
  let value = 0;
  for (let place = 0; place < LONGEST_VARINT && reader.position < reader.bytes.length; place++) {
    const byte = reader.uint8();
    value += (byte & 0x7f) * 2 ** (7 * place);
    if (byte < 0x80) {
      return value;
    }
  }
  throw notAnExample();
}

function notAnExample(): FormatError {
  return new FormatError('it is not a tf.train.Example.');
}
