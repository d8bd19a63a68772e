// A start for short runs. From the usual one, the MLPs' features are mostly noise made of position,
// and many steps go by before a pixel's colour reaches the output. Here the first layer of each content
// MLP makes ramps of the colours, and later layers pass them on, so the appearance MLP's last layer
// starts as a set of tone curves whose heights the encoder has only to predict.
import { constant, type Initialiser, initialValues, kaimingNormal } from '@limpid/core/nn';
import { tidy, type Variable } from '@limpid/ops';

import { COMPOSITE_CHANNELS } from '../../networks/composite.js';
import type { HINet } from '../../networks/hinet.js';
import { LEVELS } from '../../networks/lattice.js';

/** The size of the factors' entries that start a weight's modulation. */
const FACTOR = 0.75;
const MODULATION = Math.tanh(FACTOR ** 2);
const FACTOR_NOISE = 0.1;
/** Three colours, each rising and falling from grey. */
const RAMPS = 6;

export function startAsCurves(network: HINet): void {
  startMlps(network);
  startPredictor(network);
}

/** The appearance predictor starts by averaging its map, and passes the result on at full size. */
function startPredictor(network: HINet): void {
  const alternating = (index: number): number => (index % 2 === 0 ? 1 : -1);
  const starts: Record<string, Initialiser> = {
    'mask_conv.1.scale': constant(1),
    // Rows of either sign, so that the two layers and the ReLU between them are linear together.
    'compress_layer.0.weight':
      ([, pixels], random) =>
      (at) =>
        random.normal(alternating(Math.floor(at / pixels)), FACTOR_NOISE) / Math.sqrt(pixels),
    'compress_layer.3.weight':
      ([, rows]) =>
      (at) =>
        alternating(at) / rows,
    'app_extraction_net.0.weight': kaimingNormal(),
    'app_extraction_net.2.weight': kaimingNormal(),
  };

  for (const [key, parameter] of network.namedParameters()) {
    const ending = Object.keys(starts).find((each) => key.endsWith(each));
    if (ending) {
      fill(parameter, starts[ending]);
    }
  }
}

function startMlps({ decoder, settings }: HINet): void {
  const { factorizeDim: rank, mlpDim } = settings;
  const parameters = [...decoder.namedParameters()];
  const named = (start: string): Variable[] =>
    parameters.filter(([key]) => key.startsWith(start)).map(([, value]) => value);

  for (const level of LEVELS) {
    const prefix = `content_mlp_blocks.block${level}`;
    const bases = named(`${prefix}.basic_params.`);
    const handedOver = level === LEVELS.at(-1) ? 0 : mlpDim;
    const red = bases[0].shape.at(-2)! - handedOver - COMPOSITE_CHANNELS;

    const layers = bases.map((_, layer) => (layer === 0 ? ramps(red) : PASSING));
    startMlp(bases, named(`${prefix}.cont_extraction_net.4.bias`)[0], layers, rank);
  }

  const bases = named('appearance_mlps.basic_params.');
  const layers = bases.map((_, layer) => (layer === bases.length - 1 ? SILENT : PASSING));
  startMlp(bases, named('appearance_mlps.app_extraction_net.4.bias')[0], layers, rank);
}

/** A layer's weight is `tanh(left · right) ⊙ base`. */
interface LayerStart {
  base(input: number, output: number): number;
  left(input: number, factor: number): number;
  right(factor: number): number;
  bias(output: number): number;
}

const PASSING: LayerStart = {
  base: (input, output) => (input === output ? 1 / MODULATION : 0),
  left: (_, factor) => (factor === 0 ? FACTOR : 0),
  right: (factor) => (factor === 0 ? FACTOR : 0),
  bias: () => 0,
};

/** It gives zeros, and each predicted entry of `right` raises one ramp in one colour. */
const SILENT: LayerStart = {
  base: () => 1,
  left: (input, factor) => (input === factor ? FACTOR : 0),
  right: () => 0,
  bias: () => 0,
};

/** Each further set of ramps begins halfway from the last set to black or white. */
function ramps(red: number): LayerStart {
  return {
    ...PASSING,
    base: (input, output) =>
      input === red + (output % 3) ? (output % RAMPS < 3 ? 1 : -1) / MODULATION : 0,
    bias: (output) => 0.5 ** Math.floor(output / RAMPS) - 1,
  };
}

function startMlp(
  bases: readonly Variable[],
  description: Variable,
  layers: readonly LayerStart[],
  rank: number,
): void {
  const entries = layers.flatMap((layer, index) => {
    const [inputs, outputs] = bases[index].shape.slice(-2);
    fill(bases[index], () => (at) => layer.base(Math.floor(at / outputs), at % outputs));
    return [
      ...table(inputs, rank, (input, factor) => [layer.left(input, factor), FACTOR_NOISE]),
      ...table(rank, outputs, (factor) => [layer.right(factor), 0]),
      ...table(1, outputs, (_, output) => [layer.bias(output), 0]),
    ];
  });
  fill(description, (_, random) => (at) => random.normal(...entries[at]));
}

type Draw = [mean: number, deviation: number];

function table(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => Draw,
): Draw[] {
  return Array.from({ length: rows * columns }, (_, at) =>
    entry(Math.floor(at / columns), at % columns),
  );
}

function fill(parameter: Variable, initialiser: Initialiser): void {
  tidy(() => parameter.assign(initialValues(parameter.shape, initialiser)));
}
