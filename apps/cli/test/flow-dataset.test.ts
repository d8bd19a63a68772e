import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { readImage } from '@limpid/fileio/image';
import { expect, test } from 'vitest';

import { writeFlowDataset } from '#test-support/flow-datasets';
import { pixelAt } from '#test-support/images';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

async function workspace(type: 'KITTI2015' | 'Sintel') {
  const cwd = scratchFolder();
  await writeFlowDataset(type, join(cwd, 'set'), { pairs: 3 });
  writeFileSync(
    join(cwd, 'data.yaml'),
    `train_dataloader: { dataset: { type: ${type}, data_root: set } }`,
  );
  return { cwd, dataset: (line: string) => runLimpid(['dataset', ...line.split(' ')], { cwd }) };
}

test('browse draws both frames and then their flow in colour, black where it is unknown', async () => {
  const { cwd, dataset } = await workspace('KITTI2015');
  expect(dataset('browse data.yaml -o sheet.png --count 2').status).toBe(0);
  const sheet = await readImage(join(cwd, 'sheet.png'));

  expect([sheet.width, sheet.height]).toEqual([3 * 24, 2 * 16]);
  expect(pixelAt(sheet, 48, 0)).toEqual([0, 0, 0]);
  // To the right and a little up is 50.016 steps round the wheel, whose last arc leaves magenta at 49.
  expect(pixelAt(sheet, 49, 0)).toEqual([255, 0, 211]);
});

test("check loads every sample of a config's dataset and lists the bad files", async () => {
  const { cwd, dataset } = await workspace('Sintel');
  for (const frame of ['0001', '0003']) {
    truncateSync(join(cwd, `set/training/flow/alley_1/frame_${frame}.flo`), 100);
  }
  const { status, stdout, stderr } = dataset('check data.yaml');

  expect([status, stdout]).toEqual([1, 'Sintel clean: 3 samples\n2 problems.\n']);
  expect(stderr).toMatch(/frame_0001\.flo: it is truncated[^]*frame_0003\.flo: it is truncated/);
});

test.each([
  ['check data.yaml --lq set', 'for images, not for a config'],
  ['check set --split val', 'for a config, not for images'],
])('%s is refused', (line, message) => {
  expect(runLimpid(['dataset', ...line.split(' ')]).stderr).toContain(message);
});
