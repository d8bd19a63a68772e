/** The pickle instructions that only push a value spelt out in the file. */
import type { ByteReader } from '../byte-reader.js';
import { damaged } from '../format-error.js';
import { Op } from './opcodes.js';

/** Python has a like limit, since converting a longer number takes quadratic time. */
const MAX_INTEGER_LENGTH = 4300;

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

export const LITERALS = new Map<number, (reader: ByteReader) => unknown>([
  [Op.NONE, () => null],
  [Op.NEWTRUE, () => true],
  [Op.NEWFALSE, () => false],

  [Op.EMPTY_TUPLE, () => []],
  [Op.EMPTY_LIST, () => []],
  [Op.EMPTY_DICT, () => new Map()],
  [Op.EMPTY_SET, () => new Set()],

  [Op.BININT, (reader) => reader.int32()],
  [Op.BININT1, (reader) => reader.uint8()],
  [Op.BININT2, (reader) => reader.uint16()],
  [Op.LONG1, (reader) => binaryInteger(reader.take(reader.uint8()))],
  [Op.LONG4, (reader) => binaryInteger(reader.take(reader.int32()))],
  [Op.INT, (reader) => decimalInteger(reader.line().toString())],
  [Op.LONG, (reader) => decimalInteger(reader.line().toString())],
  [Op.BINFLOAT, (reader) => reader.take(8).readDoubleBE()],
  [Op.FLOAT, (reader) => Number(reader.line().toString().replace('inf', 'Infinity'))],

  [Op.SHORT_BINUNICODE, (reader) => reader.take(reader.uint8()).toString()],
  [Op.BINUNICODE, (reader) => reader.take(reader.uint32()).toString()],
  [Op.BINUNICODE8, (reader) => reader.take(reader.uint64()).toString()],
  [Op.UNICODE, (reader) => unescapeUnicode(reader.line().toString('latin1'))],

  // Python 2 used one type for text and bytes. Latin-1 loses neither.
  [Op.SHORT_BINSTRING, (reader) => reader.take(reader.uint8()).toString('latin1')],
  [Op.BINSTRING, (reader) => reader.take(reader.int32()).toString('latin1')],
  [Op.STRING, (reader) => unquote(reader.line().toString('latin1'))],

  [Op.SHORT_BINBYTES, (reader) => reader.take(reader.uint8())],
  [Op.BINBYTES, (reader) => reader.take(reader.uint32())],
  [Op.BINBYTES8, (reader) => reader.take(reader.uint64())],
  [Op.BYTEARRAY8, (reader) => reader.take(reader.uint64())],
]);

/** A number where that is exact, else the bigint. */
export function narrowInteger(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function binaryInteger(bytes: Buffer): number | bigint {
  if (bytes.length > MAX_INTEGER_LENGTH) {
    throw damaged(`it holds an integer of ${bytes.length} bytes`);
  }
  const digits = Buffer.from(bytes).reverse().toString('hex');
  return narrowInteger(BigInt.asIntN(bytes.length * 8, BigInt(`0x0${digits}`)));
}

function decimalInteger(text: string): number | bigint | boolean {
  if (text === '00' || text === '01') {
    return text === '01';
  }
  if (text.length > MAX_INTEGER_LENGTH || !/^-?\d+L?$/.test(text)) {
    throw damaged('an integer in its pickle is malformed');
  }
  return narrowInteger(BigInt(text.replace('L', '')));
}

function unescapeUnicode(text: string): string {
  return text.replace(/\\u[\da-f]{4}|\\U00(?:0[\da-f]|10)[\da-f]{4}/g, (escape) =>
    String.fromCodePoint(parseInt(escape.slice(2), 16)),
  );
}

function unquote(text: string): string {
  return text
    .slice(1, -1)
    .replace(/\\(x[\da-f]{2}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
    );
}
