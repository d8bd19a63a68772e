import { ConvTranspose2d, Module } from '@limpid/core/nn';
import {
  add,
  broadcastTo,
  concat,
  type GroupedLayer,
  mul,
  sub,
  tanh,
  type Tensor4D,
  type Tensor5D,
  tidy,
} from '@limpid/ops';

import {
  type Composite,
  COMPOSITE_CHANNELS,
  resizeComposite,
  sizeOfComposite,
} from '../composite.js';
import { EluBlock } from '../elu-block.js';
import type { Encoding } from '../encoder/conv-encoder.js';
import {
  type Box,
  cutLattice,
  type Lattice,
  latticeOf,
  LEVELS,
  sizeAtLevel,
  sizeOfLattice,
} from '../lattice.js';
import { applyLut } from '../lut.js';
import {
  encoderWidths,
  type HandOver,
  type HINetOptions,
  hinetOptions,
  type HINetSettings,
} from '../options.js';
import { AppearanceMlp } from './appearance-mlp.js';
import { ContentMlps } from './content-mlps.js';
import { LutHead } from './lut-head.js';
import { PositionEmbedding } from './position-embedding.js';
import { runMlps } from './predicted-mlp.js';
import { scrambledRows, toPlanes } from './scrambled-hand-over.js';

/** The pixels to decode: whole pictures, or a crop of each. */
export interface DecoderInput extends Composite {
  /**
   * Where they lie, by level from full to quarter and then by picture. Without it they are whole
   * pictures. The pixelwise hand-over reads the full level alone.
   */
  readonly coordinates?: readonly (readonly Lattice[])[];
  /** In place of the one that the weights are trained for. */
  readonly handOver?: HandOver;
}

export interface HINetOutput {
  /** Colours from −1 to 1 on the quarter, half and full levels, or pixelwise on the full alone. */
  readonly levels: Tensor4D[];
  /** `[batch, output channel, red, green, blue]`, for colours from 0 to 1. */
  readonly lut: Tensor5D;
  /** The input through that LUT, from −1 to 1. */
  readonly lutImage: Tensor4D;
}

/** How a picture's colours should change, wherever they are. */
export interface Appearance {
  readonly layers: readonly GroupedLayer[];
  readonly lut: Tensor5D;
}

/** All that is predicted of a picture. It serves any of its pixels, at any resolution. */
export interface Prediction extends Appearance {
  /** By level, the grid of descriptions of content MLPs. */
  readonly cells: readonly Tensor4D[];
}

/** Some pixels of one level. */
export interface Patch extends Composite {
  /** By picture, all the pixels of the level. */
  readonly lattices: readonly Lattice[];
  /** The part of them that `image` and `mask` hold, if not all. */
  readonly box?: Box;
}

const COARSE_TO_FINE = LEVELS.toReversed();

/** Predicts small MLPs from an encoding, and runs them on each pixel. */
export class INRDecoder extends Module<[Encoding, DecoderInput], HINetOutput> {
  readonly settings: HINetSettings;

  private readonly embedding: PositionEmbedding;
  private readonly content: readonly ContentMlps[];
  private readonly deconvBlocks: readonly EluBlock[];
  private readonly appearance: AppearanceMlp;
  private readonly lutHead: LutHead;

  constructor(given: HINetOptions = {}) {
    super();
    const settings = (this.settings = hinetOptions.parse(given));
    const {
      mlpDim,
      embeddingDim: channels = mlpDim,
      tableSize,
      contentLayers,
      handOver,
    } = settings;
    const widths = encoderWidths(settings);

    const readsTableByCount = handOver === 'scrambled';
    this.embedding = new PositionEmbedding({ tableSize, channels, readsTableByCount });
    this.content = LEVELS.map((level) => {
      const handedOver = level === COARSE_TO_FINE[0] ? 0 : mlpDim;
      const inputs = this.embedding.outputChannels + COMPOSITE_CHANNELS + handedOver;
      const layers = Array<number>(contentLayers[level]).fill(mlpDim);
      return new ContentMlps(widths[level], [inputs, ...layers], settings);
    });

    const rising = [...widths.slice(2).reverse(), Math.ceil(widths[2] / 2)];
    this.deconvBlocks = rising.slice(1).map((outputs, block) => {
      const options = { stride: 2, padding: block === 0 ? 0 : 1 };
      return new EluBlock(new ConvTranspose2d(rising[block], outputs, 4, options), outputs);
    });
    this.appearance = new AppearanceMlp(rising[rising.length - 1], settings);
    this.lutHead = new LutHead(this.appearance.descriptionLength, settings);
  }

  predict(encoding: Encoding): Prediction {
    return {
      cells: this.content.map((mlps, level) => mlps.call(encoding.content[level])),
      ...this.predictAppearance(encoding),
    };
  }

  predictAppearance(encoding: Encoding): Appearance {
    return tidy(() => {
      const [deepest, ...skips] = encoding.appearance.toReversed();
      const features = this.deconvBlocks.reduce((x, block, index) => {
        const enlarged = block.call(x);
        return index < skips.length ? add(enlarged, skips[index]) : enlarged;
      }, deepest);

      const descriptions = this.appearance.call(features, encoding.statistics);
      return {
        layers: this.appearance.layersOf(descriptions),
        lut: this.lutHead.call(descriptions),
      };
    });
  }

  /** One level's features. Each level but the coarsest is `handed` those of the one before. */
  featuresOf(prediction: Prediction, level: number, patch: Patch, handed?: Tensor4D): Tensor4D {
    return tidy(() => this.runLevel(prediction, level, patch, this.inputsOf(patch), handed));
  }

  /** The last level's features, where each pixel passes through all the levels by itself. */
  pixelwiseFeaturesOf(prediction: Prediction, patch: Patch): Tensor4D {
    return tidy(() => {
      const inputs = this.inputsOf(patch);
      const [coarsest, ...finer] = COARSE_TO_FINE;
      return finer.reduce(
        (handed, level) => this.runLevel(prediction, level, patch, inputs, handed),
        this.runLevel(prediction, coarsest, patch, inputs),
      );
    });
  }

  /** The colours that features stand for. `image` has the same pixels as they were. */
  coloursOf({ layers }: Appearance, features: Tensor4D, image: Tensor4D): Tensor4D {
    const [batch, height, width] = features.shape;
    const pictureOfPixel = new Int32Array(batch * height * width);
    for (let item = 1; item < batch; item++) {
      pictureOfPixel.fill(item, item * height * width, (item + 1) * height * width);
    }

    return tidy(() => {
      const colours = tanh(runMlps([features], layers, pictureOfPixel, { lastSlope: 1 }));
      return this.settings.residual ? add(image, colours) : colours;
    });
  }

  protected forward(encoding: Encoding, input: DecoderInput): HINetOutput {
    const { image, handOver = this.settings.handOver } = input;
    const prediction = this.predict(encoding);
    const levels =
      handOver === 'scrambled'
        ? this.scrambledLevels(prediction, input)
        : [this.pixelwiseLevel(prediction, input)];

    const { lut } = prediction;
    return { levels, lut, lutImage: sub(mul(applyLut(lut, mul(add(image, 1), 0.5)), 2), 1) };
  }

  protected override fields(): [string, unknown][] {
    return [
      ['INR_encoding', this.embedding],
      ['content_mlp_blocks', new Map(this.content.map((mlps, level) => [`block${level}`, mlps]))],
      ['deconv_blocks', this.deconvBlocks],
      ['appearance_mlps', this.appearance],
      ['lut_transform', this.lutHead],
    ];
  }

  private scrambledLevels(prediction: Prediction, input: DecoderInput): Tensor4D[] {
    let features: Tensor4D | undefined;
    return COARSE_TO_FINE.map((level) => {
      const patch = patchOf(input, level);
      const size = sizeOfComposite(patch);
      const handed = features && scrambledRows(toPlanes(features, size), size);
      features = this.featuresOf(prediction, level, patch, handed);
      return this.coloursOf(prediction, features, patch.image);
    });
  }

  private pixelwiseLevel(prediction: Prediction, input: DecoderInput): Tensor4D {
    const patch = patchOf(input, 0);
    return this.coloursOf(prediction, this.pixelwiseFeaturesOf(prediction, patch), patch.image);
  }

  /** What every level is told of a pixel, as groups of channels. */
  private inputsOf({ image, mask, lattices, box }: Patch): Tensor4D[] {
    const batch = lattices.length;
    if (batch > 1 && lattices.some((lattice) => lattice !== lattices[0])) {
      const each = lattices.map((lattice) => concat(this.embedding.call(lattice, box)));
      return [concat(each, 0), image, mask];
    }

    const shared = this.embedding.call(lattices[0], box);
    const repeat = (x: Tensor4D): Tensor4D => broadcastTo(x, x.shape.with(0, batch)) as Tensor4D;
    return [...(batch > 1 ? shared.map(repeat) : shared), image, mask];
  }

  private runLevel(
    { cells }: Prediction,
    level: number,
    { lattices, box }: Patch,
    inputs: readonly Tensor4D[],
    handed?: Tensor4D,
  ): Tensor4D {
    const within = box ? lattices.map((lattice) => cutLattice(lattice, box)) : lattices;
    return this.content[level].apply(cells[level], handed ? [...inputs, handed] : inputs, within);
  }
}

function patchOf(input: DecoderInput, level: number): Patch {
  const batch = input.image.shape[0];
  const lattices = input.coordinates
    ? input.coordinates.at(level)
    : Array<Lattice>(batch).fill(latticeOf(sizeAtLevel(sizeOfComposite(input), level)));
  if (lattices?.length !== batch) {
    throw new RangeError(`level ${level} needs coordinates for each of ${batch} pictures`);
  }
  return { ...resizeComposite(input, sizeOfLattice(lattices[0])), lattices };
}
