import { LimpidError } from '@limpid/fileio/base';
import { readCheckpoint } from '@limpid/fileio/checkpoint';

import { type AnyModule, withoutInitialisation } from '../nn/index.js';
import { normalise } from '../weights/normalise.js';
import { Shapes } from '../weights/shapes.js';
import { loadState } from '../weights/state.js';
import { resolveModel, type ResolveOptions } from '../zoo/index.js';
import { FEATURE_WEIGHTS, type FeatureWeightsName, featureZoo } from './zoo.js';

/**
 * A frozen network that exists only once its weights are loaded, so it cannot run on random ones.
 * The holder is not a module, which keeps the weights out of checkpoints and optimizers, and the
 * network out of training mode, whatever module has it as a field.
 *
 * @example
 * const vgg = new Pretrained('vgg19', () => new VggFeatures('vgg19', ['conv5_4']));
 * await vgg.load();
 * const [features] = vgg.network.call(normaliseForImageNet(images));
 */
export class Pretrained<Network extends AnyModule> {
  private readonly name: FeatureWeightsName;
  private readonly build: (shapes: Shapes) => Network;
  private readonly source: string;
  private loading?: Promise<Network>;
  private loaded?: Network;

  /**
   * @param name The zoo's name for the usual weights.
   * @param build Makes the network, and may take its sizes from the file's shapes.
   * @param source Other weights: a path, a storage URI, a name in the zoo, or `torchvision://NAME`.
   */
  constructor(name: FeatureWeightsName, build: (shapes: Shapes) => Network, source?: string) {
    this.name = name;
    this.build = build;
    this.source = zooNameOf(source ?? name);
  }

  get network(): Network {
    if (!this.loaded) {
      throw new LimpidError(
        `the ${this.name} weights are not loaded. Await prepare() on the loss or metric that uses them.`,
      );
    }
    return this.loaded;
  }

  /** Reads the weights once, after downloading them if they are the zoo's and not in the cache. */
  load(options: ResolveOptions = {}): Promise<Network> {
    this.loading ??= this.read(options);
    return this.loading;
  }

  dispose(): void {
    this.loaded?.dispose();
    this.loaded = this.loading = undefined;
  }

  private async read(options: ResolveOptions): Promise<Network> {
    let network: Network | undefined;
    try {
      const source = await resolveModel(this.source, featureZoo, options);
      const { tensors } = normalise((await readCheckpoint(source)).tensors, { source });
      const shapes = new Shapes(tensors, source, FEATURE_WEIGHTS[this.name].architecture);
      network = withoutInitialisation(() => this.build(shapes)).train(false);

      // The file also holds a classifier, and the layers after the last one needed.
      const variables = network.stateDict();
      loadState(network, new Map([...tensors].filter(([key]) => variables.has(key))), { source });
      variables.forEach((variable) => (variable.trainable = false));
      this.loaded = network;
      return network;
    } catch (cause) {
      network?.dispose();
      this.loading = undefined;
      throw cause instanceof LimpidError ? this.explain(cause) : cause;
    }
  }

  private explain(cause: LimpidError): LimpidError {
    const { name, source } = this;
    const { url } = FEATURE_WEIGHTS[name].weights;
    const advice = source === name ? '' : `\nGive "${name}" to download them, or fetch ${url}`;
    return new LimpidError(
      `cannot load the pretrained ${name} weights: ${cause.message}${advice}`,
      {
        cause,
      },
    );
  }
}

/** Configs spell out addresses that the zoo knows. By name, the file is checked and cached. */
function zooNameOf(source: string): string {
  const entry = featureZoo.find(({ weights }) => weights.url === source);
  return entry?.name ?? source.replace(/^torchvision:\/\//, '');
}
