import { normaliseForImageNet, type VggFeatures } from '@limpid/core/backbones';
import { Module, withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import {
  reshape,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
  toChannelsFirst,
  toChannelsLast,
  watch,
  withGradients,
} from '@limpid/ops';
import {
  components,
  type DiscriminatorEnsemble,
  GBufferEncoder,
  type GBufferEncoderOptions,
  type Generator,
  Modulation,
  type ModulationOptions,
  replicatingVgg,
  TAPS,
} from '@limpid/photorealism/networks';
import {
  AdaptiveBackprop,
  ensembleLoss,
  ganLoss,
  type GanLossName,
  gradientPenalty,
  loadPerceptualLoss,
} from '@limpid/photorealism/training';

import type {
  Adapter,
  CaseDescription,
  PretrainedAdapter,
  TableAdapter,
  TensorAdapter,
} from '../adapter.js';

const source = 'isl-org/PhotorealismEnhancement';
/** The width that upstream fixes for encoded G-buffers. */
const GBUFFER_WIDTH = 128;

const toImage = (x: Tensor): Tensor4D => toChannelsLast(x as Tensor4D);

function build<Network>({ type, args }: CaseDescription): Network {
  // It holds Python functions, and is empty in every case.
  const { cls2gbuf, ...options } = args;
  const config = { type: `epe.${type}`, ...options };
  return withoutInitialisation(() => new Registry(components).build('network', config)) as Network;
}

function numbered(prefix: string, images: Tensor4D[]): Record<string, Tensor> {
  return Object.fromEntries(images.map((image, at) => [`${prefix}${at}`, toChannelsFirst(image)]));
}

const generator = (type: string): TensorAdapter => ({
  source,
  type,
  create(description) {
    const module = build<Generator>(description);
    return {
      module,
      run: ({ img, gbuffers, gt_labels: masks }) =>
        toChannelsFirst(module.call(toImage(img), toImage(gbuffers), toImage(masks))),
    };
  },
});

const encoder: TensorAdapter = {
  source,
  type: 'GBufferEncoder',
  create({ args }) {
    const module = new GBufferEncoder({
      kind: args.gbuffer_norm,
      numClasses: args.num_classes,
      numGbufferChannels: args.num_gbuffer_channels,
      numBranches: args.num_branches,
      width: GBUFFER_WIDTH,
    } as GBufferEncoderOptions);
    return {
      module,
      run: ({ gbuffers, classmap }) =>
        numbered('level', module.call(toImage(gbuffers), toImage(classmap))),
    };
  },
};

const modulation = (type: string): TensorAdapter => ({
  source,
  type,
  create({ args }) {
    const options = { kind: args.name, numLayers: args.num_layers, gbufferWidth: GBUFFER_WIDTH };
    const module = new Modulation(args.dim_x as number, options as ModulationOptions);
    return { module, run: ({ x, g }) => toChannelsFirst(module.call(toImage(x), toImage(g))) };
  },
});

/** The cases hold VGG's weights beside the ensemble's. */
class EnsembleWithVgg extends Module<[pictures: Tensor4D, labels?: Tensor], Tensor4D[]> {
  private readonly ensemble: DiscriminatorEnsemble;
  private readonly vgg: VggFeatures;

  constructor(description: CaseDescription) {
    super();
    this.ensemble = build(description);
    this.vgg = withoutInitialisation(() => replicatingVgg(TAPS.vgg16.map(({ layer }) => layer)));
  }

  protected forward(pictures: Tensor4D, labels?: Tensor): Tensor4D[] {
    const maps = this.vgg.call(normaliseForImageNet(pictures));
    return this.ensemble.call(maps, labels && toImage(labels));
  }
}

const keyOf = (key: string): string => key.replace(/^discs\./, 'ensemble.discs.');

const discriminator = (type: string): TensorAdapter => ({
  source,
  type,
  create(description) {
    const module = new EnsembleWithVgg(description);
    return {
      module,
      keyOf,
      run: ({ img, robust_labels: labels }) => numbered('map', module.call(toImage(img), labels)),
    };
  },
});

const penalty: TensorAdapter = {
  source,
  type: 'ppde',
  nameEnding: 'gradient-penalty',
  create(description) {
    const module = new EnsembleWithVgg(description);
    return {
      module,
      keyOf,
      run: ({ img, robust_labels: labels }) =>
        withGradients(() => {
          const real = watch(toImage(img));
          const loss = ensembleLoss('ls', module.call(real, labels), 'real');
          return reshape(gradientPenalty(loss, real), [1]);
        }),
    };
  },
};

const vggLosses: PretrainedAdapter = {
  source,
  type: 'VGGLoss',
  async load(vgg16) {
    const johnson = await loadPerceptualLoss('johnson', { vgg16 });
    const munit = await loadPerceptualLoss('munit', { vgg16 });
    return {
      run: ({ img, rec }) => ({
        johnson: reshape(johnson.call(toImage(img), toImage(rec)), [1]),
        munit: reshape(munit.call(toImage(img), toImage(rec)), [1]),
      }),
      dispose: () => [johnson, munit].forEach((loss) => loss.dispose()),
    };
  },
};

type GanTable = { x: number[] } & Record<GanLossName, Record<'gen' | 'real' | 'fake', number[]>>;

const ganLosses: TableAdapter<GanTable> = {
  table: 'gan-losses',
  // The table is in float64, and tensors are float32.
  tolerance: { relative: 2e-7, absolute: 0 },
  rows: (table) =>
    (['ls', 'ns', 'hinge'] as const).flatMap((name) =>
      Object.entries(table[name]).map(([role, expected]) => ({
        name: `${name} ${role}`,
        expected,
        actual: () =>
          tidy(() => {
            const verdicts = tensor(table.x, [table.x.length]);
            return ganLoss(name, verdicts, role === 'fake' ? 'fake' : 'real').arraySync();
          }),
      })),
    ),
};

interface BackpropTable {
  target: number;
  initial: number[];
  updates: { correct: ([fake: number, real: number] | null)[]; p: number[] }[];
}

/** As the table's `about` states them. */
const OUTPUTS = [17, 20];

const adaptiveBackprop: TableAdapter<BackpropTable> = {
  table: 'adaptive-backprop',
  // The table is rounded to nine decimals.
  tolerance: { relative: 0, absolute: 5e-10 },
  rows: ({ target, initial, updates }) => [
    {
      name: 'probabilities',
      expected: [initial, ...updates.map(({ p }) => p)],
      actual() {
        const throttle = new AdaptiveBackprop(initial.length, target);
        const history = [throttle.probabilities()];
        for (const { correct: all } of updates) {
          const tallies = all.flatMap((pair, index) =>
            pair
              ? [[index, pair.map((correct, at) => ({ correct, count: OUTPUTS[at] }))] as const]
              : [],
          );
          throttle.update(new Map(tallies));
          history.push(throttle.probabilities());
        }
        throttle.dispose();
        return history;
      },
    },
  ],
};

export const photorealismNetworkAdapters = [
  generator('hr'),
  generator('hr_new'),
  encoder,
  modulation('GBufferNorm (RAD)'),
  modulation('GBufferConv (RAC)'),
  penalty,
  discriminator('ppde'),
  discriminator('pde'),
  vggLosses,
  ganLosses,
  adaptiveBackprop,
] as readonly Adapter[];
