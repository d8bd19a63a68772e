/** Changes of colour, as one affine map of each image's pixels. */
import { LimpidError } from '@limpid/fileio/base';
import { add, matMul, reshape, tensor, type Tensor4D } from '@limpid/ops';

import { type Affine, inTurn, isIdentity, linear, scaling, translation } from './affine.js';
import { type Draws, gain, within } from './draws.js';
import type { PipelineOptions } from './options.js';

const COLOURS = 3;

export function drawColourMap(options: PipelineOptions, draws: Draws): Affine {
  const steps = [scaling(1, 1, 1)];
  if (draws.applies(options.brightness)) {
    const offset = draws.normal() * options.brightnessStd;
    steps.push(translation(offset, offset, offset));
  }
  if (draws.applies(options.contrast)) {
    const factor = gain(draws, options.contrastStd);
    steps.push(scaling(factor, factor, factor));
  }
  if (draws.applies(options.lumaflip) && draws.uniform() >= 0.5) {
    steps.push(aboutGrey({ luma: -1 }));
  }
  if (draws.applies(options.hue)) {
    steps.push(aboutGrey({ angle: within(draws, Math.PI * options.hueMax) }));
  }
  if (draws.applies(options.saturation)) {
    steps.push(aboutGrey({ chroma: gain(draws, options.saturationStd) }));
  }
  return inTurn(steps);
}

/** Throws unless the images suit the colour steps that are on, whether or not any is drawn. */
export function checkColours(
  { shape: [, , , channels] }: Tensor4D,
  options: PipelineOptions,
): void {
  const { brightness, contrast, lumaflip, hue, saturation } = options;
  const changesColour = brightness + contrast + lumaflip + hue + saturation > 0;
  if (changesColour && channels !== 1 && channels !== COLOURS) {
    throw new LimpidError(
      `ADA changes the colours of images with 1 or 3 channels, not ${channels}. Turn off brightness, contrast, lumaflip, hue and saturation.`,
    );
  }
}

export function recolour(images: Tensor4D, colourMaps: readonly Affine[]): Tensor4D {
  if (colourMaps.every(isIdentity)) {
    return images;
  }
  const [batch, height, width, channels] = images.shape;
  // Each step keeps grey grey, so one row says what becomes of it.
  const maps =
    channels === 1 ? colourMaps.map(([[r, g, b, offset]]) => [[r + g + b, offset]]) : colourMaps;
  const weights = maps.flat().flatMap((row) => row.slice(0, channels));
  const offsets = maps.flat().map((row) => row[channels]);

  const mixed = matMul(
    reshape(images, [batch, height * width, channels]),
    tensor(weights, [batch, channels, channels]),
    { transposeB: true },
  );
  return reshape(add(mixed, tensor(offsets, [batch, 1, channels])), [
    batch,
    height,
    width,
    channels,
  ]);
}

/** Scales colours along the axis of greys and across it, and turns them about it. */
function aboutGrey({ luma = 1, chroma = 1, angle = 0 }): Affine {
  return linear(COLOURS, (row, column) => {
    const along = 1 / COLOURS;
    const across = Number(row === column) - along;
    const around = [0, -1, 1][(column - row + COLOURS) % COLOURS] / Math.sqrt(COLOURS);
    return luma * along + chroma * (Math.cos(angle) * across + Math.sin(angle) * around);
  });
}
