import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image } from '@limpid/fileio/image';
import { dump } from '@limpid/fileio/serialization';
import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { checkFileList } from '../../src/data/check.js';
import {
  CLASS_NAMES,
  readClassMasks,
  readFileList,
  readRenderedFrame,
  readRobustLabels,
  writeGBuffers,
} from '../../src/data/index.js';
import { renderScene, writeSample } from '../../src/sample/index.js';

const SIZE = { width: 32, height: 18 };

async function saveLabels(path, ids, width = ids.length) {
  await new Image({
    width,
    height: ids.length / width,
    channels: 1,
    data: Uint8Array.from(ids),
  }).save(path);
  return path;
}

test('Cityscapes ids fall into the twelve classes, and others into none', async () => {
  const path = await saveLabels(
    join(scratchFolder(), 'a.png'),
    [23, 8, 33, 22, 21, 25, 18, 19, 20, 1, 4, 0, 2],
  );
  const { shape, data } = await readClassMasks(path);

  expect(shape).toEqual([1, 13, 12]);
  expect([...data.keys()].filter((at) => data[at] === 1)).toEqual(
    CLASS_NAMES.map((_, index) => index * 13),
  );
});

test('smaller maps are stretched: masks smoothly, and robust labels without inventing ids', async () => {
  const path = await saveLabels(join(scratchFolder(), 'a.png'), [23, 7]);
  const size = { width: 4, height: 1 };

  expect([...(await readClassMasks(path, size)).data.filter((_, at) => at % 12 === 0)]).toEqual([
    1, 0.75, 0.25, 0,
  ]);
  expect([...(await readRobustLabels(path, size)).data]).toEqual([23, 23, 7, 7]);
});

test("the sample's G-buffers describe its geometry", () => {
  const { gbuffers, trueLabels } = renderScene({
    seed: 0,
    index: 0,
    look: 'rendered',
    width: 96,
    height: 54,
  });
  const pixelsOf = (id) => [...trueLabels.data.keys()].filter((at) => trueLabels.data[at] === id);
  const valuesAt = (pixel) => [...gbuffers.data.subarray(pixel * 8, pixel * 8 + 8)];
  const [sky, road, building] = [23, 7, 11].map(pixelsOf);

  expect(Math.min(sky.length, road.length, building.length)).toBeGreaterThan(100);
  expect(new Set(sky.flatMap(valuesAt))).toEqual(new Set([0]));
  expect(new Set(road.map((pixel) => valuesAt(pixel).slice(0, 3).join()))).toEqual(
    new Set(['0,1,0']),
  );
  expect(
    building.every((pixel) => Math.abs(Math.hypot(...valuesAt(pixel).slice(0, 3)) - 1) < 1e-5),
  ).toBe(true);

  // On a plane, inverse depth is linear in the picture's rows.
  const [first, middle, last] = [0, road.length >> 1, -1].map((at) => [
    Math.floor(road.at(at) / 96),
    valuesAt(road.at(at))[3],
  ]);
  const slope = (a, b) => (b[1] - a[1]) / (b[0] - a[0]);
  expect(slope(first, middle)).toBeGreaterThan(0);
  expect(slope(first, middle)).toBeCloseTo(slope(middle, last), 5);
});

test('the two looks show one street in different colours', () => {
  const [rendered, photo, other] = [{}, { look: 'photo' }, { seed: 1 }].map((change) =>
    renderScene({ seed: 0, index: 3, look: 'rendered', ...SIZE, ...change }),
  );
  const gap = rendered.picture.data.reduce(
    (sum, level, at) => sum + Math.abs(level - photo.picture.data[at]),
    0,
  );

  expect(photo.gbuffers).toEqual(rendered.gbuffers);
  expect(gap / photo.picture.data.length).toBeGreaterThan(10);
  expect(other.trueLabels).not.toEqual(rendered.trueLabels);
});

test('a written sample reads back as it was rendered, and is not written over', async () => {
  const folder = scratchFolder();
  await writeSample(folder, { frames: 1, seed: 0, ...SIZE });
  const [files] = await readFileList(join(folder, 'rendered.txt'), 'rendered');
  const { picture, gbuffers } = await readRenderedFrame(files);
  const scene = renderScene({ seed: 0, index: 0, look: 'rendered', ...SIZE });

  expect(picture).toEqual(scene.picture);
  expect(
    Math.max(...gbuffers.data.map((value, at) => Math.abs(value - scene.gbuffers.data[at]))),
  ).toBeLessThan(1e-3);
  await expect(writeSample(folder, { frames: 1, seed: 1, ...SIZE })).rejects.toThrow(
    /exist. Pass --overwrite/,
  );
});

test('check names each bad line, and no sound one', async () => {
  const folder = scratchFolder();
  await writeSample(folder, { frames: 11, seed: 0, ...SIZE });
  const at = (name) => join(folder, 'rendered', name);
  const zeros = (...shape) => ({ shape, data: new Float32Array(shape.reduce((a, b) => a * b)) });

  rmSync(at('robust/0001.png'));
  writeFileSync(at('pictures/0002.png'), readFileSync(at('pictures/0002.png')).subarray(0, 200));
  await writeGBuffers(at('gbuffers/0003.npz'), zeros(8, 18, 32));
  await writeGBuffers(at('gbuffers/0004.npz'), zeros(18, 32, 5));
  await writeGBuffers(at('gbuffers/0005.npz'), {
    shape: [18, 32, 8],
    data: zeros(18, 32, 8).data.with(3, Infinity),
  });
  await dump({ arr_0: { dtype: 'float32', ...zeros(18, 32, 8) } }, at('gbuffers/0006.npz'));
  await saveLabels(at('robust/0007.png'), [194, 0]);
  await saveLabels(at('labels/0008.png'), new Array(16 * 9).fill(255), 16);
  await saveLabels(at('labels/0009.png'), [7]);
  const list = join(folder, 'rendered.txt');
  const lines = readFileSync(list, 'utf8').trim().split('\n');
  const [picture, robust, gbuffers, labels] = lines.pop().split(',');
  writeFileSync(
    list,
    [
      ...lines,
      lines[0],
      [picture, gbuffers, robust, labels],
      ['photos/pictures/0011.png', robust, gbuffers],
    ].join('\n'),
  );

  const { problems, kind, gbufferChannels } = await checkFileList(list);
  expect([kind, gbufferChannels]).toEqual(['rendered', 8]);
  expect(problems.map(({ line, message }) => `${line} ${message}`)).toEqual(
    [
      /^2 .*0001.png: no such file/,
      /^3 .*0002.png: the png data is damaged/,
      /^4 .*must be \[18, 32, channels\] like its picture, and is \[8, 18, 32\]/,
      /^5 its G-buffers have 5 channels, and most have 8/,
      /^6 .*channel 3 of the G-buffers holds Infinity/,
      /^7 .*called "data". It holds arr_0/,
      /^8 .*holds the class id 194/,
      /^9 .*holds the id 255.*trainIds/,
      /^10 .*another shape than its picture/,
      /^11 line 1 has a picture called "0000" too/,
      /^12 column 2 holds an .npz file/,
      /^13 it names no true labels in column 4/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
