/** Writes pickles of protocols 2 to 5. */
import { asBuffer } from '../byte-reader.js';
import { FormatError } from '../format-error.js';
import { MAX_DEPTH } from '../limits.js';
import { descrOf } from '../numpy-array.js';
import { isPlainObject, typeNameOf } from '../plain-data.js';
import { bytesOf, isStoredTensor, type StoredTensor } from '../stored-tensor.js';
import { HIGHEST_PROTOCOL, Op } from './opcodes.js';

/**
 * Python that has no JavaScript value: instructions, and the values that they work on. It is not
 * exported from the package, so nothing that was loaded can be written back as a call.
 */
export class Instructions {
  readonly before: ArrayLike<number>;
  readonly values: readonly unknown[];
  readonly after: ArrayLike<number>;

  constructor(before: ArrayLike<number>, values: readonly unknown[], after: ArrayLike<number>) {
    this.before = before;
    this.values = values;
    this.after = after;
  }
}

export function tuple(values: readonly unknown[]): Instructions {
  return new Instructions([Op.MARK], values, [Op.TUPLE]);
}

export function classNamed(module: string, name: string): Instructions {
  return new Instructions([Op.GLOBAL], [], Buffer.from(`${module}\n${name}\n`));
}

export function call(module: string, name: string, args: readonly unknown[]): Instructions {
  return new Instructions([], [classNamed(module, name), tuple(args)], [Op.REDUCE]);
}

export function encodePickle(value: unknown, protocol = 2): Buffer {
  if (!Number.isInteger(protocol) || protocol < 2 || protocol > HIGHEST_PROTOCOL) {
    throw new FormatError(`protocol must be from 2 to ${HIGHEST_PROTOCOL}, not ${protocol}.`);
  }
  return new Encoder(protocol).encode(value);
}

class Encoder {
  private readonly protocol: number;
  private readonly memo = new Map<object, number>();
  private bytes = Buffer.allocUnsafe(4096);
  private length = 0;

  constructor(protocol: number) {
    this.protocol = protocol;
  }

  encode(value: unknown): Buffer {
    this.emit([Op.PROTO, this.protocol]);
    this.write(value, 0);
    this.emit([Op.STOP]);
    return this.bytes.subarray(0, this.length);
  }

  private write(value: unknown, depth: number): void {
    if (value === null || value === undefined) {
      this.emit([Op.NONE]);
    } else if (typeof value === 'boolean') {
      this.emit([value ? Op.NEWTRUE : Op.NEWFALSE]);
    } else if (typeof value === 'number' || typeof value === 'bigint') {
      this.writeNumber(value);
    } else if (typeof value === 'string') {
      this.emitSized(Op.BINUNICODE, Buffer.from(value));
    } else if (depth > MAX_DEPTH) {
      throw new FormatError(`the value is nested more than ${MAX_DEPTH} deep. Flatten it.`);
    } else if (value instanceof Instructions) {
      this.emit(value.before);
      value.values.forEach((part) => this.write(part, depth + 1));
      this.emit(value.after);
    } else {
      this.writeObject(value, depth);
    }
  }

  private writeNumber(value: number | bigint): void {
    if (typeof value === 'number' && (!Number.isSafeInteger(value) || Object.is(value, -0))) {
      const bytes = Buffer.alloc(9, Op.BINFLOAT);
      bytes.writeDoubleBE(value, 1);
      this.emit(bytes);
    } else if (value >= -(2 ** 31) && value < 2 ** 31) {
      this.emitWith(Op.BININT, Number(value));
    } else {
      const length = Math.floor(value.toString(16).length / 2) + 1;
      const digits = BigInt.asUintN(length * 8, BigInt(value)).toString(16);
      const bytes = Buffer.from(digits.padStart(length * 2, '0'), 'hex').reverse();
      if (length < 256) {
        this.emit([Op.LONG1, length, ...bytes]);
      } else {
        this.emitSized(Op.LONG4, bytes);
      }
    }
  }

  private writeObject(value: object, depth: number): void {
    const known = this.memo.get(value);
    if (known !== undefined) {
      this.emitWith(Op.LONG_BINGET, known);
      return;
    }

    // A container is remembered before it is filled, so that it may contain itself.
    const [shell, contents] = this.describe(value);
    this.write(shell, depth);
    this.emitWith(Op.LONG_BINPUT, this.memo.size);
    this.memo.set(value, this.memo.size);
    if (contents) {
      this.write(contents, depth);
    }
  }

  private describe(value: object): [shell: Instructions, contents?: Instructions] {
    if (Array.isArray(value)) {
      const items = new Instructions([Op.MARK], Array.from(value), [Op.APPENDS]);
      return [new Instructions([Op.EMPTY_LIST], [], []), items];
    }
    if (value instanceof Uint8Array) {
      return [this.describeBytes(value)];
    }
    if (isStoredTensor(value)) {
      return [describeArray(value)];
    }
    if (value instanceof Set) {
      return [call('builtins', 'set', [Array.from(value, hashable)])];
    }
    if (value instanceof Map || isPlainObject(value)) {
      const entries: [unknown, unknown][] =
        value instanceof Map ? [...value] : Object.entries(value);
      const parts = entries.flatMap(([key, item]) => [hashable(key), item]);
      const items = new Instructions([Op.MARK], parts, [Op.SETITEMS]);
      return [new Instructions([Op.EMPTY_DICT], [], []), items];
    }
    throw new FormatError(`a ${typeNameOf(value)} cannot be pickled. Turn it into plain data.`);
  }

  private describeBytes(bytes: Uint8Array): Instructions {
    if (this.protocol === 2) {
      return call('_codecs', 'encode', [asBuffer(bytes).toString('latin1'), 'latin1']);
    }
    return new Instructions(withOperand(Op.BINBYTES, bytes.length), [], bytes);
  }

  private emitWith(op: number, operand: number): void {
    this.emit(withOperand(op, operand));
  }

  private emitSized(op: number, bytes: Uint8Array): void {
    this.emitWith(op, bytes.length);
    this.emit(bytes);
  }

  private emit(bytes: ArrayLike<number>): void {
    const length = this.length + bytes.length;
    if (length > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], Math.max(length, 2 * this.bytes.length));
    }
    this.bytes.set(bytes, this.length);
    this.length = length;
  }
}

function withOperand(op: number, operand: number): number[] {
  return [op, operand & 0xff, (operand >> 8) & 0xff, (operand >> 16) & 0xff, operand >>> 24];
}

/** A key or a set's member, where Python takes a tuple and no list. */
function hashable(value: unknown): unknown {
  if (Array.isArray(value)) {
    return tuple(value.map(hashable));
  }
  if (typeof value === 'object' && value !== null && !(value instanceof Uint8Array)) {
    throw new FormatError(`Python takes no ${typeNameOf(value)} as a key. Use text or numbers.`);
  }
  return value;
}

/** As NumPy 1 pickles an array, which NumPy 2 reads too. */
function describeArray(array: StoredTensor): Instructions {
  const descr = descrOf(array.dtype);
  const withState = (object: Instructions, state: unknown[]): Instructions =>
    new Instructions([], [object, tuple(state)], [Op.BUILD]);

  const dtype = call('numpy', 'dtype', [descr.slice(1), false, true]);
  const emptyArray = [classNamed('numpy', 'ndarray'), tuple([0]), Buffer.from('b')];
  return withState(call('numpy.core.multiarray', '_reconstruct', emptyArray), [
    1,
    tuple(array.shape),
    withState(dtype, [3, descr[0], null, null, null, -1, -1, 0]),
    false,
    bytesOf(array, 'an array'),
  ]);
}
