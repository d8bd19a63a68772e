// An adapter joins a recorded case to the product's own code. It passes arguments on and changes
// layouts, and computes nothing itself.
import type { AnyModule } from '@limpid/core/nn';
import type { Tensor } from '@limpid/ops';

/** Values in row-major order, in PyTorch's layout. */
export interface PlainArray {
  readonly shape: readonly number[];
  readonly data: ArrayLike<number>;
}

/** What an adapter is told of a case. */
export interface CaseDescription {
  /** The file's name without its extension. */
  readonly name: string;
  readonly type: string;
  readonly args: Record<string, unknown>;
  /** The Python that was run, for arguments that only it states. */
  readonly call?: string | undefined;
}

interface CaseSelector {
  /** Any part of the case's `source`, such as `XPixelGroup/BasicSR`. */
  readonly source: string;
  readonly type: string;
  /** Narrows it to the cases whose names end so. List it before the adapter for the rest. */
  readonly nameEnding?: string;
}

export interface Subject {
  /** Receives the case's weights and training mode, and is disposed afterwards. */
  readonly module?: AnyModule;
  /** The module's key for one of the case's, where the two are spelt differently. */
  readonly keyOf?: (key: string) => string;
  /** Tensors come and go in PyTorch's layout. A lone tensor is the output named `output`. */
  run(inputs: Record<string, Tensor>): Tensor | Record<string, Tensor>;
}

/** For code that works on tensors. Its gradients are checked too. */
export interface TensorAdapter extends CaseSelector {
  create(description: CaseDescription): Subject | Promise<Subject>;
}

/** For code that loads a frozen network itself. The case's weights come to it as a user's file does. */
export interface PretrainedAdapter extends CaseSelector {
  load(weightsFile: string, description: CaseDescription): Promise<PretrainedSubject>;
}

export interface PretrainedSubject extends Pick<Subject, 'run'> {
  dispose(): void;
}

export type PlainOutputs = Record<string, PlainArray | number>;

/** For code that works on plain arrays, such as a metric. */
export interface ArrayAdapter extends CaseSelector {
  compute(
    inputs: Record<string, PlainArray>,
    description: CaseDescription,
  ): PlainOutputs | Promise<PlainOutputs>;
}

/** A row's `expected` value when the right result is a `LimpidError`. */
export const REFUSED = Symbol('refused');

export interface TableRow {
  readonly name: string;
  /** Compared in depth, numbers within the table's `tolerance` if it has one. */
  readonly expected: unknown;
  /** May return a promise. */
  actual(): unknown;
}

export interface TableAdapter<Table = unknown> {
  /** The file's name without `.table.json`. */
  readonly table: string;
  /** For a table of fractions that states no tolerance. The table's own always comes first. */
  readonly tolerance?: { readonly relative: number; readonly absolute: number };
  rows(table: Table, folder: string): TableRow[];
}

export type Adapter = TensorAdapter | PretrainedAdapter | ArrayAdapter | TableAdapter;
