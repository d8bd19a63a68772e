// What the page draws itself, for the server or for the mask's tint.
import type { Size } from '@limpid/web/ui';

import type { StoredFile } from '../../../server/api.js';
import { sizeOf } from '../../geometry.js';
import { INKS, type Mask, type MaskFile, pathOf } from './mask.js';

const RGBA = 4;
const ALPHA = 3;
const FULL = 255;

/** The mask as a PNG, white on black. */
export function renderMask({ base, strokes }: Mask, size: Size): Promise<File> {
  return render('mask.png', size, async (context) => {
    context.fillRect(0, 0, size.width, size.height);
    if (base !== undefined) {
      context.drawImage(await load(base), 0, 0, size.width, size.height);
    }
    context.lineCap = 'round';
    context.lineJoin = 'round';
    for (const stroke of strokes) {
      context.strokeStyle = INKS[stroke.mode];
      context.lineWidth = stroke.diameter;
      context.stroke(new Path2D(pathOf(stroke)));
    }
  });
}

/**
 * Gives a mask a view that shows it as the harmonizer reads it: by its transparency if it has any,
 * or else by its brightest channel, where a mask of zeros and ones means black and white.
 */
export async function whiteOnBlack(file: StoredFile): Promise<MaskFile> {
  const { width, height } = sizeOf(file);
  let [mass, moment] = [0, 0];
  const view = await render('mask.png', { width, height }, async (context) => {
    context.drawImage(await load(file), 0, 0, width, height);
    const pixels = context.getImageData(0, 0, width, height);
    const { data } = pixels;

    let [leastAlpha, brightest] = [FULL, 0];
    for (let start = 0; start < data.length; start += RGBA) {
      data[start] = Math.max(data[start], data[start + 1], data[start + 2]);
      brightest = Math.max(brightest, data[start]);
      leastAlpha = Math.min(leastAlpha, data[start + ALPHA]);
    }
    const gain = brightest === 1 ? FULL : 1;
    for (let start = 0; start < data.length; start += RGBA) {
      const level = leastAlpha < FULL ? data[start + ALPHA] : data[start] * gain;
      data[start] = data[start + 1] = data[start + 2] = level;
      data[start + ALPHA] = FULL;
      mass += level;
      moment += level * ((start / RGBA) % width);
    }
    context.putImageData(pixels, 0, 0);
  });
  return {
    ...file,
    viewUrl: URL.createObjectURL(view),
    middle: mass > 0 ? moment / mass : undefined,
  };
}

/** A cut-out at another size, as a PNG. */
export function renderResized(file: StoredFile, size: Size): Promise<File> {
  return render('cut-out.png', size, async (context) => {
    context.imageSmoothingQuality = 'high';
    context.drawImage(await load(file), 0, 0, size.width, size.height);
  });
}

async function render(
  name: string,
  { width, height }: Size,
  draw: (context: OffscreenCanvasRenderingContext2D) => Promise<void>,
): Promise<File> {
  const canvas = new OffscreenCanvas(width, height);
  await draw(canvas.getContext('2d')!);
  return new File([await canvas.convertToBlob()], name);
}

async function load({ viewUrl, url }: StoredFile): Promise<HTMLImageElement> {
  const image = new Image();
  image.src = viewUrl ?? url;
  await image.decode();
  return image;
}
