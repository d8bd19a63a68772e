// Makes the files in ../samples from test-data/photos. Run it after a build.
import { fileURLToPath } from 'node:url';

import { cropImage, resize, toPixelArray } from '@limpid/core/pixels';
import { dump } from '@limpid/fileio';
import { Image, readImage } from '@limpid/fileio/image';
import { createVideoWriter } from '@limpid/fileio/video';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const photo = (name) => readImage(pathOf(`../../../test-data/photos/${name}.png`));
const [astronaut, cat, coffee] = await Promise.all(['astronaut', 'chelsea', 'coffee'].map(photo));

const ASTRONAUT = 'Photo: NASA, public domain';
const CAT = 'Photo: Stefan van der Walt, CC0';
const COFFEE = 'Photo: Rachel Michetti, CC0';
const BOTH = 'Photos: Stefan van der Walt and Rachel Michetti, CC0';

/** The saucer, the cup's rim and the spoon's handle in coffee.png: centres and radii. */
const CUP = [
  [278, 224, 202, 165],
  [290, 113, 118, 96],
  [409, 90, 14, 24],
];
const CUP_BOX = { left: 70, top: 10, width: 416, height: 384 };
const COLD_LIGHT = [0.72, 0.95, 1.3];
const FRAMES = 12;
const FRAME_RATE = 12;

function draw({ width, height }, channels, valueAt) {
  const data = Uint8ClampedArray.from({ length: width * height * channels }, (_, index) => {
    const pixel = Math.floor(index / channels);
    return valueAt(pixel % width, Math.floor(pixel / width), index % channels);
  });
  return new Image({ width, height, channels, data: new Uint8Array(data.buffer) });
}

function at({ width, height, channels, data }, x, y, channel) {
  const [column, row] = [Math.min(Math.max(x, 0), width - 1), Math.min(Math.max(y, 0), height - 1)];
  return data[(row * width + column) * channels + channel];
}

function shrink(image, factor) {
  const [width, height] = [image.width, image.height].map((side) => Math.round(side / factor));
  const options = { filter: 'bicubic', like: 'pillow' };
  const { data } = resize(toPixelArray(image), { width, height }, options);
  return new Image({ width, height, channels: image.channels, data });
}

function isCup(x, y) {
  return CUP.some(([cx, cy, rx, ry]) => Math.hypot((x - cx) / rx, (y - cy) / ry) <= 1);
}

function cupUnder(light) {
  const whole = draw(coffee, 4, (x, y, c) =>
    c === 3 ? 255 * isCup(x, y) : at(coffee, x, y, c) * light[c],
  );
  return shrink(cropImage(whole, CUP_BOX), 3);
}

/** The mean along a short, bent path of the camera. */
function shaken(image) {
  const path = Array.from({ length: 9 }, (_, step) => [
    step - 4,
    Math.round((step - 4) ** 2 / 6) - 1,
  ]);
  return draw(
    image,
    3,
    (x, y, c) =>
      path.reduce((sum, [dx, dy]) => sum + at(image, x + dx, y + dy, c), 0) / path.length,
  );
}

const cup = cupUnder([1, 1, 1]);

/** The camera pans right by 3 pixels a frame, while the cup moves 6 to the right and 3 up. */
function scene(frame) {
  return draw({ width: 384, height: 288 }, 3, (x, y, c) => {
    const [cupX, cupY] = [x - 20 - 6 * frame, y - 150 + 3 * frame];
    const opacity = at(cup, cupX, cupY, 3) / 255;
    return opacity * at(cup, cupX, cupY, c) + (1 - opacity) * at(cat, x + 3 * frame, y, c);
  });
}

const images = {
  'cat.webp': shrink(cat, 1.5),
  'astronaut.webp': shrink(astronaut, 2),
  'shaken.webp': shaken(astronaut),
  'composite.webp': draw(
    coffee,
    3,
    (x, y, c) => at(coffee, x, y, c) * (isCup(x, y) ? COLD_LIGHT[c] : 1),
  ),
  'composite-mask.png': draw(coffee, 1, (x, y) => 255 * isCup(x, y)),
  'background.webp': cat,
  'cup.png': cupUnder(COLD_LIGHT),
  'frame-1.webp': scene(0),
  'frame-2.webp': scene(1),
};

const files = {};
for (const [name, image] of Object.entries(images)) {
  await image.save(pathOf(`../samples/${name}`), name.endsWith('.webp') ? { quality: 95 } : {});
  const { width, height, hasAlpha } = image;
  files[name] = { kind: 'image', width, height, hasAlpha };
}

const options = { frameRate: FRAME_RATE, overwrite: true };
const writer = await createVideoWriter(pathOf('../samples/clip.webm'), options);
for (let frame = 0; frame < FRAMES; frame++) {
  await writer.write({ image: shrink(scene(frame), 3) });
}
const { width, height, frames } = await writer.finish();
await writer.close();
files['clip.webm'] = { kind: 'video', width, height, frames, frameRate: FRAME_RATE };

function sample(id, title, credit, tasks, files, others = {}) {
  return { id, title, credit, tasks, files, thumbnail: files.image ?? 'frame-1.webp', ...others };
}

const samples = [
  sample('cat', 'Cat', CAT, ['upscale'], { image: 'cat.webp' }),
  sample('astronaut', 'Astronaut', ASTRONAUT, ['upscale'], { image: 'astronaut.webp' }),
  sample('shaken', 'Shaken portrait', ASTRONAUT, ['deblur'], { image: 'shaken.webp' }),
  sample('composite', 'Cup in a cold light', COFFEE, ['harmonize'], {
    image: 'composite.webp',
    mask: 'composite-mask.png',
  }),
  sample(
    'cut-out',
    'Cut-out cup',
    BOTH,
    ['harmonize'],
    { image: 'background.webp', cutOut: 'cup.png' },
    { position: { left: 10, top: 165 } },
  ),
  sample('frames', 'Moving cup', BOTH, ['flow'], { first: 'frame-1.webp', second: 'frame-2.webp' }),
  sample('clip', 'Moving cup', BOTH, ['upscale-video', 'slowmo'], { video: 'clip.webm' }),
];
await dump({ files, samples }, pathOf('../samples/samples.json'));
