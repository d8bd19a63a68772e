import type { Metric } from '@limpid/core/contracts';
import { seedInitialisation, withoutInitialisation } from '@limpid/core/nn';
import { type BuildOptions, ConfigError } from '@limpid/core/registry';

import { createDataLoader, type DataLoader } from '../data/index.js';
import { buildMetrics, evaluatorsFor } from '../evaluation/build-evaluators.js';
import type { Evaluator } from '../evaluation/evaluator.js';
import { subjectOf } from '../evaluation/generative-round.js';
import type { HookSet } from '../hooks/hook-set.js';
import type { Outcome } from '../visualization/vis-backend.js';
import type { Visualizer } from '../visualization/visualizer.js';
import { buildHooks, buildVisualizer } from './build-observers.js';
import { checkLoader } from './check-loader.js';
import { type EvaluationDataset, EvaluationLoop } from './evaluation-loop.js';
import { MessageHub } from './message-hub.js';
import type { RunConfig, RunOptions } from './run-config.js';
import type { RunParts } from './runner.js';
import type { Preparation, Trainer } from './trainer.js';
import { WeightsLoader } from './weights-loader.js';

type Split = 'val' | 'test';

/** The checked sections of validation or testing, before any data is read. */
export interface EvaluationPlan {
  readonly loop: EvaluationLoop;
  readonly loaders: readonly { section: unknown; place: BuildOptions }[];
  readonly metrics: readonly Metric[];
  evaluatorsFor(names: readonly string[]): Evaluator[];
}

/** Builds the parts that training and testing share, and releases them when the run ends. */
export class Assembly {
  readonly hooks: HookSet;
  readonly visualizer: Visualizer;
  readonly weights: WeightsLoader;
  private readonly config: RunConfig;
  private readonly signal: AbortSignal | undefined;
  private readonly releases: (() => void | Promise<void>)[] = [];

  constructor(config: RunConfig, options: RunOptions) {
    this.config = config;
    this.signal = options.signal;
    this.hooks = buildHooks(config, options);
    this.visualizer = buildVisualizer(config);
    this.weights = new WeightsLoader(config, options.signal);
  }

  /** Runs `work`, then tells the visualizer how it ended and releases all that was built. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    let outcome: Outcome = 'finished';
    try {
      return await work();
    } catch (error) {
      outcome = this.signal?.aborted ? 'interrupted' : 'failed';
      throw error;
    } finally {
      this.hooks.all.forEach((hook) => hook.dispose?.());
      for (const release of this.releases.reverse()) {
        await release();
      }
      await this.visualizer.close(outcome);
    }
  }

  /** Has the part disposed when the run ends. */
  own<Part extends { dispose(): void }>(part: Part): Part {
    this.releases.push(() => part.dispose());
    return part;
  }

  async trainer(seed: number, purpose: Preparation['purpose']): Promise<Trainer> {
    const { config } = this;
    seedInitialisation(seed);
    const build = (): Trainer =>
      config.build('model', config.settings.model, config.at('model')).product;
    // A test loads every weight that it runs, and some initialisers take minutes.
    const trainer = this.own(purpose === 'test' ? withoutInitialisation(build) : build());
    await trainer.prepare?.({
      purpose,
      signal: this.signal,
      notify: config.notify,
      loadWeights: async (network, weights, architectures) => {
        await this.weights.load(network, weights, architectures);
      },
    });
    return trainer;
  }

  checkLoader(section: unknown, place: BuildOptions): void {
    const { config } = this;
    checkLoader(section, { ...place, registry: config.registry }).forEach((path) =>
      config.noteUnused(path),
    );
  }

  async loader(section: unknown, place: BuildOptions, seed: number): Promise<DataLoader> {
    const { registry, modules, notify } = this.config;
    const loader = await createDataLoader(section, { ...place, registry, modules, seed });
    this.releases.push(() => loader.close());
    loader.notes.forEach((note) => notify(`${place.path}: ${note}`));
    return loader;
  }

  planEvaluation(split: Split): EvaluationPlan {
    const { config } = this;
    const {
      [`${split}Dataloader` as const]: given,
      [`${split}Evaluator` as const]: evaluator = [],
    } = config.settings;
    const key = `${split}_dataloader`;

    const loaders = Array.isArray(given)
      ? given.map((section: unknown, index) => ({ section, place: config.at(key, index) }))
      : [{ section: given, place: config.at(key) }].filter(({ section }) => section !== undefined);
    loaders.forEach(({ section, place }) => this.checkLoader(section, place));
    if (loaders.length === 0 && config.settings[`${split}Evaluator`] !== undefined) {
      config.noteUnused(`${split}_evaluator (there is no ${key})`);
    }

    const metrics = buildMetrics(
      loaders.length > 0 ? evaluator : [],
      loaders.length,
      (section, place) => config.build('metric', section, place).product,
      config.at(`${split}_evaluator`),
    );
    const place = config.at(`${split}_cfg`);
    const loop = config.build(
      'loop',
      { type: 'ValLoop', ...config.settings[`${split}Cfg`] },
      place,
    ).product;
    if (!(loop instanceof EvaluationLoop)) {
      throw new ConfigError(place, 'must name a loop that evaluates, such as ValLoop or TestLoop.');
    }
    return {
      loop,
      loaders,
      metrics: metrics.flat(),
      evaluatorsFor: (names) => evaluatorsFor(metrics, names),
    };
  }

  async runParts(trainer: Trainer, plan: EvaluationPlan, seed: number): Promise<RunParts> {
    const { hooks, visualizer, signal } = this;
    const { workDir, notify, settings } = this.config;
    const hub = new MessageHub(settings.logProcessor.windowSize);
    const datasets = await this.datasets(trainer, plan, seed);
    for (const metric of plan.metrics) {
      this.releases.push(() => metric.dispose?.());
      await metric.prepare?.({ signal });
    }
    return {
      workDir,
      trainer,
      hooks,
      hub,
      visualizer,
      datasets,
      evaluationLoop: plan.loop,
      notify,
      signal,
    };
  }

  private async datasets(
    trainer: Trainer,
    plan: EvaluationPlan,
    seed: number,
  ): Promise<EvaluationDataset[]> {
    const loaders: DataLoader[] = [];
    for (const { section, place } of plan.loaders) {
      const loader = await this.loader(section, place, seed);
      if (loader.endless) {
        throw new ConfigError(place, 'would never end. Give it a DefaultSampler.');
      }
      loaders.push(loader);
    }

    const given = loaders.map(({ name }) => name);
    const isDistinct = (name?: string): name is string =>
      name !== undefined && given.indexOf(name) === given.lastIndexOf(name);
    const names = given.map((name, index) => (isDistinct(name) ? name : `dataset${index}`));
    const evaluators = plan.evaluatorsFor(names);

    return loaders.map((loader, index) => {
      const subject = subjectOf(trainer, loader, this.config.notify, this.signal);
      evaluators[index].check(subject);
      const name = loaders.length > 1 ? names[index] : undefined;
      return { name, loader, evaluator: evaluators[index], subject };
    });
  }
}
