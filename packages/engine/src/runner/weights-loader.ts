import type { AnyModule } from '@limpid/core/nn';
import { type ComponentConfig, importModule } from '@limpid/core/registry';
import { type Architecture, loadState, type Mismatch, readWeightsFor } from '@limpid/core/weights';
import { resolveModel, type ZooEntry } from '@limpid/core/zoo';
import { listSome } from '@limpid/fileio/base';
import { readCheckpoint } from '@limpid/fileio/checkpoint';

import { TRAINER_PREFIX, within as under } from './checkpoint-file.js';
import type { RunConfig } from './run-config.js';
import type { StartingWeights, Trainer } from './trainer.js';

/** Puts the weights that a config names into networks. */
export class WeightsLoader {
  private readonly config: RunConfig;
  private readonly signal: AbortSignal | undefined;

  constructor(config: RunConfig, signal: AbortSignal | undefined) {
    this.config = config;
    this.signal = signal;
  }

  /** Gives the file's config, where it has one. */
  async load(
    network: AnyModule,
    { checkpoint, prefix, strict }: StartingWeights,
    architectures?: readonly Architecture<AnyModule>[],
  ): Promise<ComponentConfig | undefined> {
    const source = await this.locate(checkpoint);
    const within = prefix === undefined ? undefined : await this.findPart(source, prefix);
    const { tensors, config } = await readWeightsFor(network, source, { within, architectures });
    this.report(source, loadState(network, tensors, { source, strict }));
    return config;
  }

  /** Loads the trained network and its average. */
  async loadProduct(trainer: Trainer, weights: StartingWeights): Promise<void> {
    const { network, average, architectures } = trainer.product();
    const config = await this.load(network, weights, architectures);
    if (config) {
      trainer.inherit?.(config, weights.checkpoint);
    }

    const loaded = network.stateDict();
    average?.stateDict().forEach((variable, name) => variable.assign(loaded.get(name)!));
  }

  /** Fills the product's companions from a whole model's file, be it Limpid's or OpenMMLab's. */
  async loadCompanions(trainer: Trainer, checkpoint: string): Promise<void> {
    for (const [name, network] of Object.entries(trainer.product().companions ?? {})) {
      const source = await this.locate(checkpoint);
      const { tensors } = await readCheckpoint(source);
      const part = ['', 'state_dict.', TRAINER_PREFIX]
        .map((container) => under(tensors, `${container}${name}.`))
        .find(({ size }) => size > 0);

      if (part) {
        this.report(
          `The ${name} of ${source}`,
          loadState(network, part, { source, strict: false }),
        );
      } else {
        this.config.notify(`${source} has no ${name}, so that starts untrained.`);
      }
    }
  }

  /** A model that a task's `zoo` knows, by name or by address, comes from the cache. */
  private async locate(checkpoint: string): Promise<string> {
    const tasks = await Promise.all(
      this.config.modules.map((module) => importModule(module) as Promise<{ zoo?: ZooEntry[] }>),
    );
    const entry = tasks
      .flatMap(({ zoo = [] }) => zoo)
      .find(({ name, weights }) => [name, 'url' in weights && weights.url].includes(checkpoint));
    return entry ? resolveModel(entry.name, [entry], { signal: this.signal }) : checkpoint;
  }

  /** Recipes name the part of an official file, which other files that suit them need not have. */
  private async findPart(source: string, prefix: string): Promise<string | undefined> {
    const name = prefix.replace(/\.$/, '');
    const keys = [...(await readCheckpoint(source)).tensors.keys()];
    const part = [name, `state_dict.${name}`].find((each) =>
      keys.some((key) => key.startsWith(`${each}.`)),
    );
    if (part === undefined) {
      this.config.notify(`${source} has no part "${name}", so its main weights are taken.`);
    }
    return part;
  }

  private report(source: string, { missing, mismatched, unexpected }: Mismatch): void {
    const findings = Object.entries({
      'Not in it, and so untrained': missing,
      'Of another shape, and so untrained': mismatched,
      'Left out': unexpected,
    })
      .filter(([, keys]) => keys.length > 0)
      .map(([finding, keys]) => `${finding}: ${listSome(keys)}.`);

    if (findings.length > 0) {
      this.config.notify(`${source} fits in part. ${findings.join(' ')}`);
    }
  }
}
