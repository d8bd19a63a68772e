/**
 * Pickle's stack machine, protocols 0 to 5. Where Python would import or call something, this only
 * writes down that it was asked to, so no file can make it run code. The result is a graph of
 * scalars, arrays, Maps, Sets and inert objects, which `rebuild` then interprets.
 */
import type { ByteReader } from '../byte-reader.js';
import { damaged, FormatError } from '../format-error.js';
import { PythonClass, PythonObject } from './inert.js';
import { LITERALS } from './literals.js';
import { HIGHEST_PROTOCOL, Op } from './opcodes.js';

/** The type of the object that stands for data kept outside the pickle. Its args are the id. */
export const PERSISTENT_ID = '(persistent id)';

const MAX_NAME_LENGTH = 1000;

export interface PickleGraph {
  readonly root: unknown;
  readonly persistentIds: readonly PythonObject[];
}

/** Reads one pickle, and leaves the reader just after it. */
export function readPickleGraph(reader: ByteReader): PickleGraph {
  return new Machine(reader).run();
}

class Machine {
  private readonly reader: ByteReader;
  private stack: unknown[] = [];
  /** The stacks that marks have set aside. */
  private readonly marked: unknown[][] = [];
  private readonly memo: unknown[] = [];
  private readonly persistentIds: PythonObject[] = [];

  constructor(reader: ByteReader) {
    this.reader = reader;
  }

  run(): PickleGraph {
    for (let op = this.reader.uint8(); op !== Op.STOP; op = this.reader.uint8()) {
      const literal = LITERALS.get(op);
      const value = literal ? literal(this.reader) : this.execute(op);
      if (value !== undefined) {
        this.stack.push(value);
      }
    }
    return { root: this.pop(), persistentIds: this.persistentIds };
  }

  /** Returns what the instruction pushes, if anything. */
  private execute(op: number): unknown {
    const { reader } = this;

    switch (op) {
      case Op.PROTO:
        return checkProtocol(reader.uint8());
      case Op.FRAME:
        return void reader.skip(8);

      case Op.MARK:
        this.marked.push(this.stack);
        this.stack = [];
        return undefined;
      case Op.POP:
        return void (this.stack.length > 0 ? this.pop() : this.popToMark());
      case Op.POP_MARK:
        return void this.popToMark();
      case Op.DUP:
        return this.top();

      case Op.MEMOIZE:
        return this.remember(this.memo.length);
      case Op.PUT:
        return this.remember(Number(this.line()));
      case Op.BINPUT:
        return this.remember(reader.uint8());
      case Op.LONG_BINPUT:
        return this.remember(reader.uint32());
      case Op.GET:
        return this.recall(Number(this.line()));
      case Op.BINGET:
        return this.recall(reader.uint8());
      case Op.LONG_BINGET:
        return this.recall(reader.uint32());

      case Op.TUPLE:
      case Op.LIST:
        return this.popToMark();
      case Op.TUPLE1:
      case Op.TUPLE2:
      case Op.TUPLE3:
        return this.popSome(op - Op.TUPLE1 + 1);
      case Op.FROZENSET:
        return new Set(this.popToMark());
      case Op.DICT:
        return this.setItems(this.popToMark(), new Map());

      case Op.APPEND:
        return this.append(this.popSome(1), this.pop());
      case Op.APPENDS:
      case Op.ADDITEMS:
        return this.append(this.popToMark(), this.pop());
      case Op.SETITEM:
        return this.setItems(this.popSome(2), this.pop());
      case Op.SETITEMS:
        return this.setItems(this.popToMark(), this.pop());

      case Op.GLOBAL:
        return this.classNamed([this.line(), this.line()]);
      case Op.STACK_GLOBAL:
        return this.classNamed(this.popSome(2));
      case Op.REDUCE:
      case Op.NEWOBJ:
        return this.describeCall(this.popSome(2));
      case Op.NEWOBJ_EX:
        return this.describeCall(this.popSome(3));
      case Op.INST:
        return this.describeCall([this.classNamed([this.line(), this.line()]), this.popToMark()]);
      case Op.OBJ: {
        const [callable, ...args] = this.popToMark();
        return this.describeCall([callable, args]);
      }
      case Op.BUILD:
        return this.setState(this.pop(), this.pop());
      case Op.BINPERSID:
        this.persistentIds.push(new PythonObject(PERSISTENT_ID, this.popSome(1)));
        return this.persistentIds.at(-1);

      case Op.NEXT_BUFFER:
        throw new FormatError('its buffers were kept apart. Pickle it without buffer_callback.');
      default:
        throw this.fault(`has the unknown instruction 0x${op.toString(16)}`);
    }
  }

  private line(): string {
    return this.reader.line().toString();
  }

  private top(): unknown {
    if (this.stack.length === 0) {
      throw this.fault('uses a value that is not there');
    }
    return this.stack.at(-1);
  }

  private pop(): unknown {
    this.top();
    return this.stack.pop();
  }

  private popSome(count: number): unknown[] {
    return Array.from({ length: count }, () => this.pop()).reverse();
  }

  private popToMark(): unknown[] {
    const values = this.stack;
    const outer = this.marked.pop();
    if (!outer) {
      throw this.fault('closes a group that was never opened');
    }
    this.stack = outer;
    return values;
  }

  private remember(index: number): void {
    // Numbering skips only where a pickle was optimised, and then never past its length.
    if (!(index <= Math.max(this.reader.bytes.length, 2 ** 16))) {
      throw this.fault(`numbers a value ${index}`);
    }
    this.memo[index] = this.top();
  }

  private recall(index: number): unknown {
    if (this.memo[index] === undefined) {
      throw this.fault(`refers to value ${index}, which it never stored`);
    }
    return this.memo[index];
  }

  private append(values: unknown[], target: unknown): unknown {
    const items = target instanceof PythonObject ? target.items : target;
    if (items instanceof Set) {
      values.forEach((value) => items.add(value));
    } else if (Array.isArray(items)) {
      values.forEach((value) => items.push(value));
    } else {
      throw this.fault('appends to what is not a list');
    }
    return target;
  }

  private setItems(keysAndValues: unknown[], target: unknown): unknown {
    const entries = target instanceof PythonObject ? target.entries : target;
    if (!(entries instanceof Map) || keysAndValues.length % 2 !== 0) {
      throw this.fault('has a malformed dict');
    }
    for (let index = 0; index < keysAndValues.length; index += 2) {
      entries.set(keysAndValues[index], keysAndValues[index + 1]);
    }
    return target;
  }

  private classNamed(parts: unknown[]): PythonClass {
    if (!parts.every((part) => typeof part === 'string' && part.length <= MAX_NAME_LENGTH)) {
      throw this.fault('has a malformed class name');
    }
    return new PythonClass(parts.join('.').replace(/^__builtin__\./, 'builtins.'));
  }

  private describeCall([callable, args, keywords]: unknown[]): PythonObject {
    if (!Array.isArray(args)) {
      throw this.fault('has a call without arguments');
    }
    if (callable instanceof PythonClass) {
      return new PythonObject(callable.name, keywords === undefined ? args : [args, keywords]);
    }
    return new PythonObject('(computed class)', [callable, args]);
  }

  private setState(state: unknown, target: unknown): PythonObject {
    if (!(target instanceof PythonObject)) {
      throw this.fault('gives a state to what is not an object');
    }
    target.state = state;
    return target;
  }

  private fault(what: string): FormatError {
    return damaged(`its pickle ${what} at byte ${this.reader.position - 1}`);
  }
}

function checkProtocol(protocol: number): void {
  if (protocol > HIGHEST_PROTOCOL) {
    throw new FormatError(
      `it declares pickle protocol ${protocol}. Save it with protocol ${HIGHEST_PROTOCOL} or lower.`,
    );
  }
}
