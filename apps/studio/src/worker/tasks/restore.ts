import { type RunOptions, scaledSize } from '@limpid/core/inference';
import { cropImage } from '@limpid/core/pixels';
import { type Image, readImage, type Size } from '@limpid/fileio/image';

import type { Region, RequestOf } from '../../server/api.js';
import type { JobContext } from '../job-context.js';

/** The input pixels around a preview that the network sees too, so that its edges are as in the whole. */
const CONTEXT = 48;

interface Restorer {
  readonly scale: number;
  readonly suffix: string;
  run(image: Image, options: RunOptions): Promise<Image>;
}

export async function upscale(request: RequestOf<'upscale'>, context: JobContext): Promise<void> {
  const { createUpscaler } = await import('@limpid/sr');
  const upscaler = await context.load(createUpscaler);
  const { scale = upscaler.scale } = request;
  await restore(request, context, {
    scale,
    suffix: `x${scale}`,
    run: (image, options) => upscaler.run(image, { ...options, scale }),
  });
}

export async function deblur(request: RequestOf<'deblur'>, context: JobContext): Promise<void> {
  const { createDeblurrer } = await import('@limpid/deblur');
  const deblurrer = await context.load(createDeblurrer);
  await restore(request, context, {
    scale: 1,
    suffix: 'deblurred',
    run: (image, options) => deblurrer.run(image, options),
  });
}

async function restore(
  { image: id, region, tile, format }: RequestOf<'upscale' | 'deblur'>,
  context: JobContext,
  restorer: Restorer,
): Promise<void> {
  const image = await readImage(context.pathOf(id));
  const options = { ...context.running, tile };
  context.announce(scaledSize(region ?? image, restorer.scale));

  const result = region
    ? await preview(image, region, restorer, options)
    : await restorer.run(image, { ...options, onTile: context.addTile });

  context.advance('saving');
  const suffix = region ? `${restorer.suffix}-preview` : restorer.suffix;
  await context.addImage(result, { role: 'result', suffix }, format);
}

async function preview(
  image: Image,
  region: Region,
  restorer: Restorer,
  options: RunOptions,
): Promise<Image> {
  const window = widen(region, image);
  const result = await restorer.run(cropImage(image, window), options);

  const { width, height } = scaledSize(region, restorer.scale);
  // At a fractional scale, rounding could carry the region one pixel over the window's edge.
  const offset = (margin: number, most: number): number =>
    Math.min(Math.round(margin * restorer.scale), most);
  return cropImage(result, {
    left: offset(region.left - window.left, result.width - width),
    top: offset(region.top - window.top, result.height - height),
    width,
    height,
  });
}

function widen(region: Region, { width, height }: Size): Region {
  const left = Math.max(region.left - CONTEXT, 0);
  const top = Math.max(region.top - CONTEXT, 0);
  return {
    left,
    top,
    width: Math.min(region.left + region.width + CONTEXT, width) - left,
    height: Math.min(region.top + region.height + CONTEXT, height) - top,
  };
}
