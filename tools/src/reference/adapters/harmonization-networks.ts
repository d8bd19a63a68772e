import { withoutInitialisation } from '@limpid/core/nn';
import {
  applyLut,
  type Composite,
  cropLattices,
  cropOrigins,
  type Encoding,
  HINet,
  type HINetOptions,
  type HINetOutput,
  INRDecoder,
  latticeOf,
  OcrHead,
  PositionEmbedding,
} from '@limpid/harmonization/networks';
import { maskedMse, regularizeLut } from '@limpid/harmonization/training';
import {
  clamp,
  concat,
  interpolate,
  mean,
  reshape,
  stack,
  type Tensor,
  type Tensor4D,
  type Tensor5D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';

import type { CaseDescription, TensorAdapter } from '../adapter.js';

export const SOURCE = 'WindVChen/INR-Harmonization';

type Tensors = Record<string, Tensor>;

const imageOf = (x: Tensor): Tensor4D => toChannelsLast(x as Tensor4D);
const maskOf = (x: Tensor): Tensor4D => clamp(imageOf(x), 0, 1);

export function optionsOf({ args }: CaseDescription): HINetOptions {
  return {
    baseSize: args.base_size,
    tableSize: args.base_size,
    mlpDim: args.INR_MLP_dim,
    lutDim: args.LUT_dim,
    factorizeDim: args.param_factorize_dim,
  } as HINetOptions;
}

function withBlockMask({ image, maskCells }: Tensors): Composite {
  const [, , height, width] = image.shape as number[];
  return { image: imageOf(image), mask: interpolate(maskOf(maskCells), { size: [height, width] }) };
}

function encodingOf({ e0, e1, e2d, e2, e3, e4, e5, e6 }: Tensors): Encoding {
  return { content: [e0, e1, e2d].map(imageOf), appearance: [e2, e3, e4, e5, e6].map(imageOf) };
}

function named({ levels, lut, lutImage }: HINetOutput): Tensors {
  const names = ['quarter', 'half', 'full'].slice(-levels.length);
  const images = levels.map((level, index) => [names[index], toChannelsFirst(level)] as const);
  return { ...Object.fromEntries(images), lut, lutImage: toChannelsFirst(lutImage) };
}

const decoderKey = (key: string): string => key.replace('backbone.model.decoder.', '');

const whole: TensorAdapter = {
  source: `${SOURCE} model/build_model.py`,
  type: 'build_model',
  create(description) {
    const module = withoutInitialisation(() => new HINet(optionsOf(description)));
    return { module, run: (inputs) => named(module.call(withBlockMask(inputs))) };
  },
};

/** The network without its decoder, whose weights the case lacks. */
class Encoders extends HINet {
  override dispose(): void {
    super.dispose();
    this.decoder.dispose();
  }

  protected override fields(): [string, unknown][] {
    return super.fields().filter(([, part]) => part !== this.decoder);
  }
}

const encoder: TensorAdapter = {
  source: SOURCE,
  type: 'build_model (HRNetV2 + ConvEncoder only)',
  create(description) {
    const module = withoutInitialisation(() => new Encoders(optionsOf(description)));
    return {
      module,
      run(inputs) {
        const composite = withBlockMask(inputs);
        const { branches: hrnet, features: ocr } = module.context!.call(composite);
        const { content, appearance } = module.encoder.call(composite, ocr);
        const [e0, e1, e2d, e2, e3, e4, e5, e6] = [...content, ...appearance];
        const outputs = Object.entries({ hrnet, ocr, e0, e1, e2d, e2, e3, e4, e5, e6 });
        return Object.fromEntries(outputs.map(([name, x]) => [name, toChannelsFirst(x)]));
      },
    };
  },
};

const decoder: TensorAdapter = {
  source: SOURCE,
  type: 'INRDecoder',
  create(description) {
    const module = withoutInitialisation(() => new INRDecoder(optionsOf(description)));
    const handOver = description.args.isFullRes ? 'pixelwise' : 'scrambled';
    return {
      module,
      keyOf: decoderKey,
      run(inputs) {
        const composite = { image: imageOf(inputs.image), mask: maskOf(inputs.mask) };
        return named(module.call(encodingOf(inputs), { ...composite, handOver }));
      },
    };
  },
};

const decoderOnCrops: TensorAdapter = {
  source: SOURCE,
  type: 'INRDecoder',
  nameEnding: '-rsc',
  create(description) {
    const module = withoutInitialisation(() => new INRDecoder(optionsOf(description)));
    const [, side, height, width] = /(\d+)x\d+ crops of (\d+)x(\d+)/
      .exec(description.call!)!
      .map(Number);
    const [, listed] = /crop fractions (\[.*?\]\])/.exec(description.call!)!;
    const byPicture = (JSON.parse(listed) as [number, number][]).map((fractions) =>
      cropLattices({ height, width }, side, cropOrigins({ height, width }, side, fractions)),
    );
    const coordinates = byPicture[0].map((_, level) => byPicture.map((each) => each[level]));

    return {
      module,
      keyOf: decoderKey,
      run(inputs) {
        const [image, mask] = [imageOf(inputs.image), maskOf(inputs.mask)];
        const output = module.call(encodingOf(inputs), { image, mask, coordinates });
        const losses = ['Quarter', 'Half', ''].map((size, level) =>
          maskedMse(
            output.levels[level],
            imageOf(inputs[`real${size}`]),
            maskOf(inputs[`mask${size}`]),
          ),
        );
        return {
          ...named(output),
          lossImages: reshape(mean(stack(losses)), [1]),
          lossLutImage: reshape(maskedMse(output.lutImage, imageOf(inputs.real), mask), [1]),
          lossLutRange: reshape(regularizeLut(output.lut), [1]),
        };
      },
    };
  },
};

const ocrHead: TensorAdapter = {
  source: SOURCE,
  type: 'SpatialGather_Module + SpatialOCR_Module',
  create({ args }) {
    const module = new OcrHead(args.in_channels as number, args.key_channels as number);
    return {
      module,
      run: ({ features, regions }) =>
        toChannelsFirst(module.call(imageOf(features), imageOf(regions))),
    };
  },
};

const embedding: TensorAdapter = {
  source: SOURCE,
  type: 'CIPS_embed',
  create({ args, call = '' }) {
    const [tableSize, channels] = [args.size, args.embedding_length] as number[];
    const module = new PositionEmbedding({ tableSize, channels, readsTableByCount: true });
    const [first, second] = Array.from(call.matchAll(/map of (\d+)x(\d+)/g), ([, height, width]) =>
      latticeOf({ height: Number(height), width: Number(width) }),
    );
    const [scale, shift] = /([\d.]+) \* coordinate map of \w+ \+ ([\d.]+)/.exec(call)!.slice(1);
    const moved = (axis: Float32Array): Float32Array =>
      axis.map((value) => value * Number(scale) + Number(shift));

    const rowsOf = (parts: Tensor4D[]): Tensor =>
      reshape(concat(parts), [1, -1, module.outputChannels]);
    return {
      module,
      run: () => ({
        resampled: rowsOf(module.call(first)),
        sameCount: rowsOf(
          module.call({ rows: moved(second.rows), columns: moved(second.columns) }),
        ),
      }),
    };
  },
};

const lutLookup: TensorAdapter = {
  source: SOURCE,
  type: 'TrilinearInterpolation',
  create: () => ({
    run({ lut, image }) {
      const batchOf = (x: Tensor): Tensor => reshape(x, [1, ...x.shape]);
      return toChannelsFirst(applyLut(batchOf(lut) as Tensor5D, imageOf(batchOf(image))));
    },
  }),
};

export const harmonizationNetworkAdapters = [
  whole,
  encoder,
  decoderOnCrops,
  decoder,
  ocrHead,
  embedding,
  lutLookup,
];
