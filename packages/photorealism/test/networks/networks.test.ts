import { join } from 'node:path';

import { loadNetwork, storeState } from '@limpid/core/weights';
import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { concat, differentiate, maximum, narrow, sum, tensor } from '@limpid/ops';
import { describe, expect, it } from 'vitest';

import { scratchFolder } from '../../../../test-support/scratch-folder.js';
import { architectures, FilterBank, GBufferEncoder } from '../../src/networks/index.js';
import { buildNetwork, noise, TINY } from '../tiny-generator.js';

function expectClose(actual, expected) {
  const [a, b] = [actual.dataSync(), expected.dataSync()];
  const scale = Math.max(1, ...b.map(Math.abs));
  expect(Math.max(...a.map((value, at) => Math.abs(value - b[at]))) / scale).toBeLessThan(1e-4);
}

/** As the original saves it: a state dict and no config. */
async function saveBare(network) {
  const path = join(scratchFolder(), 'bare.safetensors');
  await writeSafetensors(path, await storeState(network), {});
  return path;
}

describe('the G-buffer encoder', () => {
  it.each(['residual', 'residual2'])(
    'gives the values and gradients of whole-frame %s encoders, though it runs each only near its class',
    (kind) => {
      const options = { kind, numClasses: 3, numGbufferChannels: 2, numBranches: 1, width: 8 };
      const encoder = new GBufferEncoder(options);
      const gbuffers = noise('gbuffers', [1, 20, 24, 2]);
      // Class 0 is a patch in the middle, class 1 is the rest, and class 2 is absent.
      const ids = Array.from({ length: 20 * 24 }, (_, at) =>
        Math.abs(at / 24 - 10) < 2 && Math.abs((at % 24) - 12) < 3 ? [1, 0, 0] : [0, 1, 0],
      );
      const masks = tensor(ids.flat(), [1, 20, 24, 3]);
      encoder.call(gbuffers, masks);
      encoder.train(false);

      const [near, whole] = [masks, maximum(masks, 1e-20)].map((each) =>
        differentiate(() => {
          const [encoded] = encoder.call(gbuffers, each);
          return { loss: sum(encoded), encoded };
        }, [gbuffers, ...encoder.namedParameters().values()]),
      );
      expectClose(near.value.encoded, whole.value.encoded);
      near.gradients.forEach((gradient, at) => expectClose(gradient, whole.gradients[at]));
    },
  );
});

describe('a batch', () => {
  it('gets from the generator and the discriminators what each frame would get alone', () => {
    const generator = buildNetwork(TINY).train(false);
    const ensemble = buildNetwork({ type: 'epe.ppde', features: 'filter-bank', max_dim: 16 });
    const inputs = [3, 8, 12].map((channels) => noise(`${channels}`, [2, 19, 21, channels]));
    const ids = Array.from({ length: 2 * 19 * 21 }, (_, at) => (at * 7) % 194);
    const run = (picture, gbuffers, masks, labels) => {
      const enhanced = generator.call(picture, gbuffers, masks);
      return [enhanced, ...ensemble.call(new FilterBank().call(enhanced), labels)];
    };

    const all = [...inputs, tensor(ids, [2, 19, 21, 1])];
    const alone = [0, 1].map((frame) => run(...all.map((each) => narrow(each, 0, frame, 1))));
    run(...all).forEach((each, at) => expectClose(each, concat([alone[0][at], alone[1][at]], 0)));
  });
});

describe('a checkpoint with no config', () => {
  it.each([
    { type: 'epe.hr', gbuffer_norm: 'RAD', gbuffer_encoder_norm: 'residual', stem_norm: 'group' },
    { type: 'epe.hr', gbuffer_norm: 'RAC', stem_norm: 'none', other_norm: 'none', num_blocks: 2 },
    { type: 'epe.hr_new', gbuffer_norm: 'RAC', num_stages: 3, num_classes: 2 },
    { type: 'epe.hr_new', gbuffer_norm: 'RAD', num_gbuffer_layers: 2, num_gbuffer_channels: 5 },
  ])('is recognised and measured as %j', async (changes) => {
    const config = { ...TINY, ...changes };
    const loaded = await loadNetwork(await saveBare(buildNetwork(config)), architectures);
    expect(loaded.config).toMatchObject(config);
  });

  it('is refused where nothing tells RAD from RAC', async () => {
    const path = await saveBare(buildNetwork({ ...TINY, num_gbuffer_layers: 0 }));
    await expect(loadNetwork(path, architectures)).rejects.toThrow('State gbuffer_norm');
  });

  it("points to the generator's file if it is the discriminators'", async () => {
    const path = await saveBare(buildNetwork({ type: 'epe.pde', max_dim: 8, num_layers: 1 }));
    await expect(loadNetwork(path, architectures)).rejects.toThrow('_gen-network.pth.tar');
  });
});
