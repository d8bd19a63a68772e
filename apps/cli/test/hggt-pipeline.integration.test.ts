// From photos to a scored model, by the commands alone. The labels are scripted.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';

import { readImage } from '@limpid/fileio/image';
import { expect, test } from 'vitest';

import { openPage } from '#test-support/browser';
import { sharp } from '#test-support/images';
import { ROOT, sharedData, testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { serveLimpid } from '#test-support/serve-limpid';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

const TRAINING_PHOTOS = ['t1.bmp', 't12.bmp', 'tt4.bmp', 'tt21.bmp'].map((name) =>
  sharedData('sr', 'T91', name),
);
const TEST_PHOTOS = ['astronaut.png', 'coffee.png'].map((name) => testData('photos', name));
const PATCH = 80;
const BORDER = 4;
const INTERIOR = PATCH - 2 * BORDER;
const ONE_THREAD = ['--threads', '1'];

/** Untrained, these two ruin a photo. So 01 and 03 are the good versions, and 02 and 04 the bad. */
const RUINOUS = [
  { type: 'RCANNOUP', num_feat: 16, num_group: 1, num_block: 1 },
  { type: 'ELAN', m_elan: 1, c_elan: 12 },
];

/** What each script calls a version that is near the original, and one that is far from it. */
const SCRIPTS = {
  'script-1': { near: 'Positive', far: 'Negative' },
  'script-2': { near: 'Similar', far: 'Negative' },
  'script-3': { near: 'Positive', far: 'Similar' },
};

function limpid(...args: string[]): string {
  const { status, stdout, stderr } = runLimpid(args, { cwd: ROOT });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Runs in the page: each version's mean distance from the original, in the order shown. */
function distancesOnScreen(canvases): number[] {
  const [original, ...versions] = canvases.map(
    (canvas) => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data,
  );
  return versions.map(
    (version) =>
      version.reduce((sum, value, at) => sum + Math.abs(value - original[at]), 0) / version.length,
  );
}

async function clickThrough(url: string, person: string): Promise<void> {
  const page = await openPage(`${url}?person=${person}`);
  while ((await page.locator('[aria-busy=false] h1').textContent()) !== 'Nothing left to label') {
    const distances = await page.locator('canvas').evaluateAll(distancesOnScreen);
    for (const [place, distance] of distances.entries()) {
      const pane = page.getByRole('region', { name: `Version ${place + 1}` });
      await pane
        .getByRole('button', { name: SCRIPTS[person][distance < 10 ? 'near' : 'far'] })
        .click();
    }
    await page.getByRole('button', { name: 'Save and next' }).click();
  }
}

/** Enhances, selects, regroups, labels and collects. Each photo gives one set. */
async function makeLabelledSets(photos: string[], models: string[]): Promise<string> {
  const folder = scratchFolder();
  const [small, enhanced, patches, groups, sets] = [
    'small',
    'enhanced',
    'patches',
    'groups',
    'sets',
  ].map((name) => join(folder, name));
  mkdirSync(small);
  for (const photo of photos) {
    const image = await readImage(photo);
    await sharp(await image.encode('png'))
      .resize(128, 128)
      .toFile(join(small, `${parse(photo).name}.png`));
  }

  limpid(
    'hggt',
    'enhance',
    small,
    '-o',
    enhanced,
    ...models.flatMap((model) => ['-m', model]),
    ...ONE_THREAD,
  );
  limpid(
    'hggt',
    'select-patches',
    enhanced,
    '-o',
    patches,
    '--size',
    `${PATCH}`,
    '--stride',
    '128',
  );
  limpid('hggt', 'regroup', patches, '-o', groups, '--group-size', '3');

  const server = await serveLimpid(['annotate', groups]);
  await Promise.all(Object.keys(SCRIPTS).map((person) => clickThrough(server.url, person)));
  await server.stop('SIGKILL');

  limpid('hggt', 'collect', groups, '-o', sets);
  return sets;
}

function interiorOf(path: string): Promise<Buffer> {
  return sharp(path)
    .extract({ left: BORDER, top: BORDER, width: INTERIOR, height: INTERIOR })
    .raw()
    .toBuffer();
}

async function meanPsnr(samples: ArrayLike<number>, truths: string[]): Promise<number> {
  let total = 0;
  for (const truth of await Promise.all(truths.map(interiorOf))) {
    const error = truth.reduce((sum, value, at) => sum + (value - samples[at]) ** 2, 0);
    total += 10 * Math.log10((255 ** 2 * truth.length) / error);
  }
  return total / truths.length;
}

test('photos become labelled sets, a trained model and its score', async () => {
  const [rcan, elan] = [
    await saveTinyUpscaler(scratchFolder(), RUINOUS[0]),
    await saveTinyUpscaler(scratchFolder(), RUINOUS[1]),
  ];
  const models = ['limpid-x2', rcan, 'limpid-x4', elan];
  const trainingSets = await makeLabelledSets(TRAINING_PHOTOS, models);
  const testSets = await makeLabelledSets(TEST_PHOTOS, models);

  for (const [index, { near, far }] of Object.values(SCRIPTS).entries()) {
    const labels = join(trainingSets, 'labels', '0-4', 'ABC'[index]);
    const files = readdirSync(labels).map((name) =>
      JSON.parse(readFileSync(join(labels, name), 'utf8')),
    );
    expect(files.map((file) => [2, 3, 4, 5].map((at) => file[`Picture_${at}`].Label))).toEqual(
      Array(4).fill([near, far, near, far]),
    );
  }

  const folder = scratchFolder();
  const [work, inputs, results] = ['work', 'inputs', 'results'].map((name) => join(folder, name));
  limpid(
    ...['train', 'configs/hggt/smoke.yaml', '--work-dir', work, ...ONE_THREAD, '--cfg-options'],
    `train_dataloader.dataset.dataroot_all_gt=${trainingSets}`,
  );
  limpid('hggt', 'degrade', testSets, '-o', inputs, ...ONE_THREAD);
  limpid(
    'upscale',
    inputs,
    '-o',
    results,
    '--model',
    join(work, 'latest.safetensors'),
    ...ONE_THREAD,
  );
  const report = JSON.parse(limpid('hggt', 'evaluate', results, testSets, '--json'));

  expect(report.images.map(({ positives }) => positives)).toEqual(Array(2).fill(['01', '03']));
  for (const { name, result, psnr } of report.images) {
    const truths = ['01', '03'].map((version) =>
      join(testSets, 'images', '0-2', version, `${name}_${version}.png`),
    );
    expect(psnr).toBeCloseTo(await meanPsnr(await interiorOf(result), truths), 4);

    // The model has learnt to draw its input if it beats the truth's own mean colour.
    const { channels } = await sharp(truths[0]).stats();
    const flat = Array.from({ length: INTERIOR ** 2 * 3 }, (_, at) => channels[at % 3].mean);
    expect(psnr).toBeGreaterThan((await meanPsnr(flat, truths)) + 1);
  }
});
