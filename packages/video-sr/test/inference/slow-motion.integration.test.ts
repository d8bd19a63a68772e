import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { sharedData } from '#test-support/paths';

import { createSlowMotion, readImage } from '../../src/index.js';
import { collect } from './fakes.js';

function psnr(result, truth) {
  const error = truth.reduce((sum, value, at) => sum + (value - result[at]) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * truth.length) / error);
}

test.each([2, 4])(
  'rebuilds Vid4 calendar from one frame in %d better than blending does',
  async (timeScale) => {
    const folder = sharedData('video', 'Vid4', 'BIx4', 'calendar');
    const names = readdirSync(folder).sort();
    const truth = await Promise.all(names.map((name) => readImage(join(folder, name))));
    const kept = truth.filter((_, index) => index % timeScale === 0);

    const slowMotion = await createSlowMotion();
    const results = await collect(slowMotion.stream(kept, { timeScale }));
    slowMotion.dispose();
    expect(results).toHaveLength((kept.length - 1) * timeScale + 1);

    const scores = results.flatMap(({ data }, index) => {
      const time = (index % timeScale) / timeScale;
      if (time === 0) {
        return [];
      }
      const [before, after] = [Math.floor, Math.ceil].map((to) => kept[to(index / timeScale)].data);
      const blend = before.map((value, at) => Math.round(value + (after[at] - value) * time));
      return [{ rebuilt: psnr(data, truth[index].data), blended: psnr(blend, truth[index].data) }];
    });

    const [rebuilt, blended] = ['rebuilt', 'blended'].map(
      (key) => scores.reduce((sum, each) => sum + each[key], 0) / scores.length,
    );
    console.log(
      `1 in ${timeScale}: ${rebuilt.toFixed(2)} dB, and ${blended.toFixed(2)} dB by blending`,
    );
    expect(rebuilt).toBeGreaterThan(blended);
  },
);
