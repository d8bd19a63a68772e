import { withoutInitialisation } from '@limpid/core/nn';
import { useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { MSRResNet, RRDBNet, SRVGGNetCompact } from '../src/networks/index.js';
import { DEFAULT_MODEL, zoo } from '../src/zoo.js';

/** The sizes in each publisher's own inference script or config. The first match counts. */
const PUBLISHED_SIZES = [
  [/x2plus/, () => new RRDBNet({ scale: 2, numBlock: 23 })],
  [/anime-6b/, () => new RRDBNet({ numBlock: 6 })],
  [/animevideo/, () => new SRVGGNetCompact({ numConv: 16 })],
  [/general/, () => new SRVGGNetCompact({ numConv: 32 })],
  [/msr/, () => new MSRResNet({ numBlock: 16 })],
  [/esrgan|esrnet/, () => new RRDBNet({ numBlock: 23 })],
];

beforeAll(() => useBackend());

test.each(zoo.filter(({ name }) => name !== DEFAULT_MODEL))(
  '$name is listed with the size of its network',
  (entry) => {
    const [, create] = PUBLISHED_SIZES.find(([pattern]) => pattern.test(entry.name));
    const network = withoutInitialisation(create);
    const sizes = [...network.stateDict().values()].map(({ shape }) =>
      shape.reduce((a, b) => a * b),
    );
    network.dispose();

    expect(entry.architecture).toContain(network.constructor.name);
    expect(entry.parameters).toBe(sizes.reduce((a, b) => a + b));
  },
);

test('no two models share a name or a file in the cache', () => {
  const files = zoo.map(({ weights }) => String(weights.url ?? weights.file ?? weights.bundled));
  expect(new Set(zoo.map(({ name }) => name)).size).toBe(zoo.length);
  expect(new Set(files.map((file) => file.split('/').at(-1))).size).toBe(zoo.length);
});
