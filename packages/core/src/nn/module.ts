import { isVariable, type Tensor, type Tensor4D, tidy, variable, type Variable } from '@limpid/ops';

/** A module of any signature. */
export type AnyModule = Module<never, unknown>;

const buffers = new WeakSet<Variable>();
const derivedBuffers = new WeakSet<Variable>();

/** State that is saved with a module but not trained, such as a running mean. */
export function buffer(initial: () => Tensor): Variable {
  const created = tidy(() => variable(initial(), { trainable: false }));
  buffers.add(created);
  return created;
}

/**
 * A constant that upstream's checkpoints carry, such as a table of indices. It is saved, so that
 * upstream can load the file, but never loaded, so a file may lack it or have it in another size.
 */
export function derivedBuffer(compute: () => Tensor): Variable {
  const created = buffer(compute);
  derivedBuffers.add(created);
  return created;
}

export function isDerived(value: Variable): boolean {
  return derivedBuffers.has(value);
}

/**
 * A part of a network, with the parameters and parts that it holds in its fields.
 *
 * Fields give the keys of the state dict, as in PyTorch: `convFirst` is `conv_first`, and the items
 * of an array are numbered. So a network whose fields have upstream's names loads upstream's files.
 */
export abstract class Module<Inputs extends unknown[] = [Tensor4D], Output = Tensor4D> {
  /** Whether layers such as batch normalisation behave as in training. */
  training = true;

  /** Runs the module, and disposes every tensor made on the way to the result. */
  call(...inputs: Inputs): Output {
    return tidy(() => this.forward(...inputs));
  }

  /** Switches this module and all inside it to training, or with `false` to inference. */
  train(training = true): this {
    for (const module of this.namedModules().values()) {
      module.training = training;
    }
    return this;
  }

  /** This module, under the empty name, and all inside it. A shared one is listed once. */
  namedModules(): Map<string, AnyModule> {
    const members = [...this.members('')].filter(isModuleEntry);
    return withoutRepeats([['', this], ...members]);
  }

  /** Frozen parameters, whose `trainable` is false, are included. A shared one is listed once. */
  namedParameters(): Map<string, Variable> {
    return withoutRepeats([...this.stateDict()].filter(([, value]) => !buffers.has(value)));
  }

  namedBuffers(): Map<string, Variable> {
    return withoutRepeats([...this.stateDict()].filter(([, value]) => buffers.has(value)));
  }

  /** Parameters and buffers, under every name that they have. They are not copies. */
  stateDict(): Map<string, Variable> {
    return new Map([...this.members('')].filter(isVariableEntry));
  }

  dispose(): void {
    for (const value of new Set(this.stateDict().values())) {
      if (!value.isDisposed) {
        value.dispose();
      }
    }
  }

  protected abstract forward(...inputs: Inputs): Output;

  /** What the module holds, by key. Override it where a key cannot be written as a field name. */
  protected fields(): Iterable<readonly [string, unknown]> {
    return Object.entries(this).map(([name, value]) => [toSnakeCase(name), value] as const);
  }

  private *members(prefix: string): Generator<Member> {
    for (const [name, value] of this.fields()) {
      yield* Module.walk(prefix + name, value);
    }
  }

  private static *walk(path: string, value: unknown): Generator<Member> {
    if (isVariable(value)) {
      yield [path, value];
    } else if (value instanceof Module) {
      yield [path, value as AnyModule];
      yield* value.members(`${path}.`);
    } else if (Array.isArray(value) || value instanceof Map) {
      for (const [key, item] of value.entries()) {
        yield* Module.walk(`${path}.${key}`, item);
      }
    }
  }
}

type Member = [string, AnyModule | Variable];

function isModuleEntry(member: Member): member is [string, AnyModule] {
  return member[1] instanceof Module;
}

function isVariableEntry(member: Member): member is [string, Variable] {
  return !isModuleEntry(member);
}

function withoutRepeats<T>(entries: [string, T][]): Map<string, T> {
  const seen = new Set<T>();
  return new Map(entries.filter(([, value]) => !seen.has(value) && seen.add(value)));
}

function toSnakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

declare module '../registry/component.js' {
  interface ComponentKinds {
    network: AnyModule;
  }
}
