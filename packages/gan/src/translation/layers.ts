/** A translating network sees colours alone. These take an image's alpha off, and put it back. */
import { bleedColours } from '@limpid/core/inference';
import { allocateLike, resize, toPixelArray, toRgb } from '@limpid/core/pixels';
import { type Channels, Image, type Size } from '@limpid/fileio/image';

const COLOURS = 3;

export function resized(image: Image, size: Size): Image {
  const { channels, metadata } = image;
  const { data } = resize(toPixelArray(image), size, { filter: 'bicubic', like: 'pillow' });
  const { width, height } = size;
  return new Image({ width, height, channels, metadata, data: data as Image['data'] });
}

/** The image with what is hidden under its alpha replaced by the colours beside it. */
export function withoutHiddenColours(image: Image): Image {
  return image.hasAlpha ? bleedColours(image, false) : image;
}

/** Grey becomes RGB, because a model may colour it, as one that makes photos of drawings does. */
export function coloursOf(image: Image): Image {
  const { width, height } = image;
  const { icc, ...rest } = image.metadata;
  // A profile for grey says nothing of colours.
  const metadata = image.channels < COLOURS ? rest : image.metadata;
  const data = toRgb(toPixelArray(image)).data as Image['data'];
  return new Image({ width, height, channels: COLOURS, metadata, data });
}

export function withAlphaOf(source: Image, colours: Image): Image {
  if (!source.hasAlpha) {
    return colours;
  }
  const { width, height, metadata } = colours;
  const channels: Channels = 4;
  const data = allocateLike(colours.data, width * height * channels) as Image['data'];

  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let channel = 0; channel < COLOURS; channel++) {
      data[pixel * channels + channel] = colours.data[pixel * COLOURS + channel];
    }
    data[pixel * channels + COLOURS] = source.data[(pixel + 1) * source.channels - 1];
  }
  return new Image({ width, height, channels, metadata, data });
}
