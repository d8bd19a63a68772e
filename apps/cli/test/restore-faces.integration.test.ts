// The real detector, and DFDNet at its full size with seeded weights.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { withoutInitialisation } from '@limpid/core/nn';
import { writeCheckpoint } from '@limpid/fileio/checkpoint';
import { liveTensors, Random, useBackend } from '@limpid/ops';
import { createFaceRestorer, readImage } from '@limpid/sr';
import { DFDNet } from '@limpid/sr/networks';
import { afterAll, beforeAll, expect, test } from 'vitest';

import { ASTRONAUT, astronautFace, tinyDictionary } from '#test-support/faces';
import { largestDifference, pixelAt, sharp } from '#test-support/images';
import { testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

const folder = mkdtempSync(join(tmpdir(), 'limpid-faces-'));
const model = join(folder, 'dfdnet.safetensors');
const dictionary = join(folder, 'dictionary.pth');

beforeAll(async () => {
  await useBackend();
  await writeCheckpoint(model, seededWeights(), { under: 'params' });
  await writeCheckpoint(dictionary, tinyDictionary());
});

afterAll(() => rmSync(folder, { recursive: true }));

/** Tensors of one shape share their values, and each spectral norm comes to 1. */
function seededWeights() {
  const network = withoutInitialisation(() => new DFDNet());
  const random = new Random(1);
  const kernels = new Map();
  const tensors = new Map();

  for (const [key, { shape, size }] of network.stateDict()) {
    let data = new Float32Array(size).fill(key.endsWith('.std') ? 0.25 : 0);
    if (/weight(_orig)?$/.test(key)) {
      const spread = Math.sqrt((3 * shape[0]) / size);
      data = kernels.get(String(shape)) ?? data.map(() => random.uniform(-spread, spread));
      kernels.set(String(shape), data);
    } else if (key.endsWith('weight_u')) {
      data[0] = 1;
    } else if (key.endsWith('weight_v')) {
      data[0] = 1 / tensors.get(key.replace(/v$/, 'orig')).data[0];
    }
    tensors.set(key, { dtype: 'float32', shape, data });
  }
  network.dispose();
  return tensors;
}

test('the restorer finds faces beside the running backend, restores one, and frees everything', async () => {
  const tensorsBefore = liveTensors();
  const restorer = await createFaceRestorer({ model, dictionary });

  // Two grey copies side by side, and large enough to be shrunk for the detector.
  const copy = await sharp(ASTRONAUT).resize(1280).toBuffer();
  const wide = await sharp(copy).extend({ right: 1280, extendWith: 'repeat' }).toBuffer();
  const pair = await sharp(wide).toColourspace('grey16').png().toBuffer();
  const [faces, none] = await Promise.all([
    restorer.findFaces(pair),
    restorer.findFaces(testData('photos', 'coffee.png')),
  ]);

  // The pupils, as the photo shows them.
  const eyes = faces.flatMap((face) => [face.slice(36, 42), face.slice(42, 48)].flatMap(centre));
  const pupils = [0, 512].flatMap((shift) => [204 + shift, 101, 247 + shift, 103]);
  expect(
    largestDifference(
      eyes.map((value) => value / 2.5),
      pupils,
    ),
  ).toBeLessThan(4);
  expect(none).toEqual([]);

  const photo = await readImage(ASTRONAUT);
  const progress = [];
  const onProgress = ({ done, total }) => progress.push(done / total);
  const output = await restorer.run(photo, { landmarks: astronautFace, onProgress });
  expect(pixelAt(output, 225, 120)).not.toEqual(pixelAt(photo, 225, 120));
  expect(pixelAt(output, 225, 300)).toEqual(pixelAt(photo, 225, 300));
  expect(progress).toEqual([0, 1]);

  restorer.dispose();
  expect(liveTensors()).toBe(tensorsBefore);
  await expect(restorer.run(photo)).rejects.toThrow('disposed');
});

function centre(points) {
  return [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
}

test('the command enlarges and restores a folder, and lists the photo with no face', async () => {
  const [input, output] = [join(folder, 'in'), join(folder, 'out')];
  mkdirSync(input);
  for (const name of ['astronaut.png', 'coffee.png']) {
    copyFileSync(testData('photos', name), join(input, name));
  }

  const { status, stdout, stderr } = runLimpid([
    ...['restore-faces', input, '-o', output, '--scale', '1.5', '--json'],
    ...['--model', model, '--dictionary', dictionary],
    ...['--background-model', await saveTinyUpscaler(folder)],
  ]);

  expect(stderr).toContain(`${join(input, 'coffee.png')}: no face was found`);
  expect(status).toBe(1);
  expect(JSON.parse(stdout).written).toMatchObject([{ width: 768, height: 768, faces: 1 }]);
  expect((await readImage(join(output, 'astronaut.png'))).width).toBe(768);
});
