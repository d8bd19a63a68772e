import { Module } from '@limpid/core/nn';
import type { ResolveOptions } from '@limpid/core/zoo';
import { didYouMean, LimpidError, listSome } from '@limpid/fileio/base';
import type { Tensor } from '@limpid/ops';

/**
 * What a training step has to hand, under names such as `disc`, `real_imgs` and `fake_imgs`. A loss
 * with an interval also reads `iteration`, and one that draws numbers reads `random`.
 */
export type StepOutputs = Readonly<Record<string, unknown>>;

export interface AuxiliaryOptions {
  readonly lossName: string;
  /** For each argument of the loss, its name among the outputs, where the two differ. */
  readonly dataInfo?: Readonly<Record<string, string | undefined>>;
  readonly interval?: number;
}

/** Finds the arguments of one call. */
export class Arguments {
  private readonly outputs: StepOutputs;
  private readonly options: AuxiliaryOptions;

  constructor(outputs: StepOutputs, options: AuxiliaryOptions) {
    this.outputs = outputs;
    this.options = options;
  }

  get<T>(name: string, what: string, accepts: (value: unknown) => value is T): T {
    const { lossName, dataInfo } = this.options;
    const key = dataInfo?.[name] ?? name;
    const value = this.outputs[key];
    if (accepts(value)) {
      return value;
    }

    const keys = Object.keys(this.outputs);
    const problem = keys.includes(key)
      ? `which must be ${what}.`
      : `but the step gives only ${listSome(keys, keys.length)}.${didYouMean(key, keys)}`;
    throw new LimpidError(`${lossName} takes its ${name} from "${key}", ${problem}`);
  }

  /** An argument that is read only where `dataInfo` names it. */
  optional<T>(name: string, what: string, accepts: (value: unknown) => value is T): T | undefined {
    return this.options.dataInfo?.[name] === undefined ? undefined : this.get(name, what, accepts);
  }
}

export interface AuxiliaryParts {
  compute(args: Arguments): Tensor;
  /** The loss behind it, where that has a pretrained network. */
  readonly pretrained?: { prepare(download?: ResolveOptions): Promise<void>; dispose(): void };
  /** Buffers by their keys, for checkpoints to keep. */
  readonly state?: Readonly<Record<string, Tensor>>;
}

/** A loss that picks its own arguments from a step's outputs, as MMagic's `…Comps` forms do. */
export class AuxiliaryLoss extends Module<[StepOutputs], Tensor | undefined> {
  private readonly options: AuxiliaryOptions;
  private readonly parts: AuxiliaryParts;

  constructor(options: AuxiliaryOptions, parts: AuxiliaryParts) {
    super();
    this.options = options;
    this.parts = parts;
  }

  /** The name to log it under. */
  get lossName(): string {
    return this.options.lossName;
  }

  async prepare(download?: ResolveOptions): Promise<void> {
    await this.parts.pretrained?.prepare(download);
  }

  override dispose(): void {
    super.dispose();
    this.parts.pretrained?.dispose();
  }

  /** Gives nothing on the steps between intervals. */
  protected forward(outputs: StepOutputs): Tensor | undefined {
    const { interval = 1 } = this.options;
    const args = new Arguments(outputs, this.options);
    const isDue = interval === 1 || args.get('iteration', 'a count', isCount) % interval === 0;
    return isDue ? this.parts.compute(args) : undefined;
  }

  protected override fields(): [string, unknown][] {
    return Object.entries(this.parts.state ?? {});
  }
}

export function isCount(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}
