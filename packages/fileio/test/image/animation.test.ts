import { existsSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { paint, sharp } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { checkAnimation, saveAnimation } from '../../src/image/index.js';

const flat = (level, channels = 3) => paint(6, 4, channels, () => level);

test.each([
  ['a.gif', 3, { frameRate: 30 }, { delay: [30, 40, 30], loop: 0 }],
  ['a.GIF', 1, { frameRate: 2, loop: false }, { delay: [500, 500, 500], loop: 1 }],
  ['a.webp', 3, { frameRate: 30, quality: 100 }, { delay: [33, 34, 33], loop: 0 }],
])(
  '%s of %i channels keeps its frames and length at %j',
  async (name, channels, options, playing) => {
    const path = join(scratchFolder(), name);
    const deep = paint(6, 4, channels, () => 257 * 200, Uint16Array);
    await saveAnimation(path, [flat(10, channels), flat(90, channels), deep], options);

    const file = sharp(path, { animated: true });
    expect(await file.metadata()).toMatchObject({ pages: 3, pageHeight: 4, width: 6, ...playing });
    const reds = await file.extractChannel(0).raw().toBuffer();
    expect([...reds]).toEqual([10, 90, 200].flatMap((level) => Array(24).fill(level)));
  },
);

test('what an animation cannot hold is refused, and nothing is written', async () => {
  const path = join(scratchFolder(), 'a.gif');
  const save = (frames, options = {}) => saveAnimation(path, frames, { frameRate: 25, ...options });

  await expect(save([])).rejects.toThrow('no frame');
  await expect(save([flat(0), flat(0, 1)])).rejects.toThrow('frame 1 is 6 × 4 × 1');
  await expect(save([flat(0)], { frameRate: 60 })).rejects.toThrow('to 50 frames a second');
  await expect(save([flat(0)], { quality: 50 })).rejects.toThrow('gif has no quality');
  expect(existsSync(path)).toBe(false);

  const large = { width: 1024, height: 1024 };
  expect(() => checkAnimation('a.png', large, 2, { frameRate: 25 })).toThrow('.gif or .webp');
  expect(() => checkAnimation(path, large, 257, { frameRate: 25 })).toThrow('Write a video');
});
