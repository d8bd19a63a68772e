import { Conv2d, LeakyReLU, Linear, Module, Sequential } from '@limpid/core/nn';
import { type Kind, type Product, Registry } from '@limpid/core/registry';
import {
  components,
  type FaceIdLoss,
  gaussianBlur,
  gradientPenalty,
  type LightCNNFeatureLoss,
  pathLengthPenalty,
  type PenaltyOptions,
  r1Penalty,
} from '@limpid/losses';
import {
  detach,
  type Pair,
  reshape,
  tanh,
  type Tensor,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
  watch,
  withGradients,
} from '@limpid/ops';

import type { Adapter, PretrainedAdapter, Subject, TensorAdapter } from '../adapter.js';

type Args = Record<string, unknown>;
type Images = Record<string, Tensor4D>;

const MMAGIC = 'open-mmlab/mmagic';
const BASICSR = 'XPixelGroup/BasicSR';
const SCOPES = { [MMAGIC]: 'mmagic', [BASICSR]: 'basicsr' };
type Source = keyof typeof SCOPES;

const registry = new Registry(components);

function build<K extends Kind>(
  kind: K,
  type: string,
  args: Args,
  source: Source = MMAGIC,
): Product<K> {
  return registry.build(kind, { type, ...args }, { defaultScope: SCOPES[source] });
}

function mapValues<A, B>(
  record: Record<string, A>,
  change: (value: A, key: string) => B,
): Record<string, B> {
  return Object.fromEntries(
    Object.entries(record).map(([key, value]) => [key, change(value, key)]),
  );
}

/** Runs a function of channels-last images on tensors in PyTorch's layout. */
function onImages(compute: (inputs: Images) => Record<string, Tensor>): Subject['run'] {
  return (inputs) => {
    const images = mapValues(inputs, (x) => (x.rank === 4 ? toChannelsLast(x) : x));
    return mapValues(compute(images as Images), (y) => (y.rank === 4 ? toChannelsFirst(y) : y));
  };
}

/** For a case that holds one set of arguments for each output. */
function perOutput(
  type: string,
  compute: (args: Args, inputs: Images, output: string) => Tensor,
): TensorAdapter {
  return {
    source: MMAGIC,
    type,
    create: ({ args }) => ({
      run: onImages((inputs) =>
        mapValues(args, (each, name) => compute(each as Args, inputs, name)),
      ),
    }),
  };
}

function weightFor(output: string, inputs: Images): Tensor | undefined {
  if (output.startsWith('per_channel_')) {
    return inputs.channel_weight;
  }
  return output.startsWith('weighted_') ? inputs.weight : undefined;
}

const pixelLosses = ['L1Loss', 'MSELoss', 'CharbonnierLoss', 'GradientLoss'].map((type) =>
  perOutput(type, (args, inputs, output) =>
    build('loss', type, args).call(inputs.pred, inputs.target, weightFor(output, inputs)),
  ),
);

const compositionLosses = ['L1CompositionLoss', 'MSECompositionLoss', 'CharbonnierCompLoss'].map(
  (type) =>
    perOutput(type, (args, inputs, output) => {
      const { alpha, fg: foreground, bg: background, merged } = inputs;
      const loss = build('composition_loss', type, args);
      return loss.call(alpha, { foreground, background, merged }, weightFor(output, inputs));
    }),
);

const psnrLoss: TensorAdapter = {
  source: MMAGIC,
  type: 'PSNRLoss',
  create: ({ type, args }) => ({
    run: onImages(({ pred, target }) => ({ output: build('loss', type, args).call(pred, target) })),
  }),
};

function ganLoss(source: Source): TensorAdapter {
  return {
    source,
    type: 'GANLoss',
    create({ type, args }) {
      const loss = build('gan_loss', type, args, source);
      return {
        run: onImages(({ scores, mask }) => ({
          generator: loss.call(scores, true, { mask }),
          disc_real: loss.call(scores, true, { isDisc: true, mask }),
          disc_fake: loss.call(scores, false, { isDisc: true, mask }),
        })),
      };
    },
  };
}

/** The cases record a penalty on the small discriminator that their notes describe. */
function penalty(
  type: string,
  compute: (discriminator: Sequential, inputs: Images, options: PenaltyOptions) => Tensor,
): TensorAdapter {
  return {
    source: MMAGIC,
    type,
    create({ args }) {
      const module = new Sequential([
        new Conv2d(3, 8, 3),
        new LeakyReLU(0.2),
        new Conv2d(8, 8, 4, { stride: 2, padding: 1 }),
        new LeakyReLU(0.2),
        new Conv2d(8, 1, 3),
      ]);
      const run = onImages((inputs) =>
        mapValues(args, (each, output) =>
          compute(module, inputs, {
            normMode: (each as { norm_mode: PenaltyOptions['normMode'] }).norm_mode,
            mask: output === 'masked' ? inputs.mask : undefined,
          }),
        ),
      );
      return { module, run };
    },
  };
}

/** The generator that the path length case's notes describe. */
class TinyGenerator extends Module<[Tensor], { images: Tensor4D; latents: Tensor }> {
  private readonly mapping = new Linear(4, 6);
  private readonly synthesis = new Linear(6, 36);

  protected forward(z: Tensor): { images: Tensor4D; latents: Tensor } {
    const latents = watch(reshape(this.mapping.call(z), [2, 2, 3]));
    const pixels = tanh(this.synthesis.call(reshape(latents, [2, 6])));
    return { images: toChannelsLast(reshape(pixels, [2, 3, 3, 4])), latents };
  }
}

const pathLength: TensorAdapter = {
  source: MMAGIC,
  type: 'gen_path_regularizer',
  create({ args }) {
    const module = new TinyGenerator();
    const run = onImages(({ z, direction }) => {
      const { images, latents } = module.call(z);
      const { penalty, meanPathLength, pathLengths } = pathLengthPenalty(images, latents, {
        meanPathLength: args.mean_path_length as number,
        decay: args.decay as number,
        random: direction,
      });
      return { penalty, path_mean: meanPathLength, path_lengths: pathLengths };
    });
    return { module, run: (inputs) => withGradients(() => run(inputs)) };
  },
};

function pretrained<Loss extends { prepare(): Promise<void>; dispose(): void }>(
  selector: { source: Source; type: string },
  create: (args: Args, weightsFile: string) => Loss,
  compute: (loss: Loss, inputs: Images) => Record<string, Tensor>,
): PretrainedAdapter {
  return {
    ...selector,
    async load(weightsFile, { args }) {
      const loss = create(args, weightsFile);
      await loss.prepare();
      return { run: onImages((inputs) => compute(loss, inputs)), dispose: () => loss.dispose() };
    },
  };
}

function perceptualLoss(source: Source): PretrainedAdapter {
  return pretrained(
    { source, type: 'PerceptualLoss' },
    (args, file) =>
      build('perceptual_loss', 'PerceptualLoss', { ...args, pretrained: file }, source),
    (loss, { pred, target }) => ({ ...loss.call(pred, target) }),
  );
}

const lightCnnLoss = pretrained(
  { source: MMAGIC, type: 'LightCNNFeatureLoss' },
  (args, file) =>
    build('loss', 'LightCNNFeatureLoss', { ...args, pretrained: file }) as LightCNNFeatureLoss,
  (loss, { pred, target }) => ({
    loss: loss.call(pred, target),
    features: loss.features(detach(pred)),
  }),
);

const faceIdLoss = pretrained(
  { source: MMAGIC, type: 'FaceIdLoss' },
  (args, file) => {
    const facenet = { ...(args.facenet as Args), ir_se50_weights: file };
    return build('loss', 'FaceIdLoss', { ...args, facenet }) as FaceIdLoss;
  },
  (loss, { pred, target }) => ({
    loss: loss.call(pred, target),
    embedding: loss.embed(detach(pred)),
  }),
);

const clipLoss = pretrained(
  { source: MMAGIC, type: 'CLIPLoss' },
  (args, file) => {
    const model = { ...(args.clip_model as Args), clip_type: file };
    return build('auxiliary_loss', 'CLIPLoss', { ...args, clip_model: model });
  },
  (loss, { image, text }) => ({ output: loss.call({ image, text: text.arraySync() })! }),
);

export const lossAdapters: readonly Adapter[] = [
  ...pixelLosses,
  ...compositionLosses,
  psnrLoss,
  perOutput('MaskedTVLoss', (args, { pred, mask }) =>
    build('regularizer', 'MaskedTVLoss', args).call(pred, mask),
  ),
  perOutput('DiscShiftLoss', (args, { scores }) =>
    build('regularizer', 'DiscShiftLoss', args).call(scores),
  ),
  perOutput('GaussianBlur', (args, { x }) =>
    gaussianBlur(x, { kernelSize: args.kernel_size as Pair, sigma: args.sigma as Pair }),
  ),
  ganLoss(MMAGIC),
  ganLoss(BASICSR),
  penalty('gradient_penalty_loss', (discriminator, { real, fake, alpha }, options) =>
    gradientPenalty(discriminator, real, fake, { ...options, random: alpha }),
  ),
  penalty('r1_gradient_penalty_loss', (discriminator, { real }, options) =>
    r1Penalty(discriminator, real, options),
  ),
  pathLength,
  perceptualLoss(MMAGIC),
  perceptualLoss(BASICSR),
  perOutput('TransferalPerceptualLoss', (args, inputs) =>
    build('texture_loss', 'TransferalPerceptualLoss', args).call(
      [inputs.map0, inputs.map1, inputs.map2],
      inputs.attention,
      [inputs.texture0, inputs.texture1, inputs.texture2],
    ),
  ),
  lightCnnLoss,
  faceIdLoss,
  clipLoss,
];
