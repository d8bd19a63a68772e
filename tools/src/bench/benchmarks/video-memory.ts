import { join } from 'node:path';

import { type Module, seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { Image, readImage, type Size } from '@limpid/fileio/image';
import { createVideoWriter } from '@limpid/fileio/video';
import { useBackend } from '@limpid/ops';
import { components } from '@limpid/video-sr/networks';

import type { Benchmark } from '../benchmark.js';
import { inCheckout } from '../checkout.js';
import { weighCommand } from '../command.js';

/**
 * The recurrent network that costs least: narrow, and with its flow at a quarter of the size. It also
 * leaves any growth little to hide behind.
 */
const NETWORK = {
  type: 'basicsr.BasicVSRPlusPlus',
  mid_channels: 8,
  num_blocks: 1,
  is_low_res_input: false,
};

export const videoMemory: Benchmark = {
  name: 'video-memory',
  async *run({ quick, threads, folder }) {
    const size = quick ? { width: 32, height: 18 } : { width: 320, height: 180 };
    const [short, long] = quick ? [2, 4] : [100, 1000];
    const model = await writeModel(join(folder, 'model.safetensors'));

    const peakFor = async (frames: number): Promise<number> => {
      const input = await writePan(join(folder, `${frames}.mp4`), size, frames);
      const output = join(folder, `${frames}-x2.mp4`);
      const flags = ['--model', model, '--scale', '2', '--threads', String(threads)];
      return weighCommand(['upscale-video', input, '-o', output, ...flags])['peak, MB'];
    };
    const [shortPeak, longPeak] = [await peakFor(short), await peakFor(long)];

    yield {
      title: `limpid upscale-video, narrow BasicVSR++, ${size.width}x${size.height} MP4 to MP4`,
      figures: {
        [`peak for ${short} frames, MB`]: shortPeak,
        [`peak for ${long} frames, MB`]: longPeak,
        'growth, %': 100 * (longPeak / shortPeak - 1),
      },
    };
  },
};

async function writeModel(path: string): Promise<string> {
  await useBackend('wasm');
  seedInitialisation(1);
  const network = new Registry(components).build('network', NETWORK) as Module;
  await saveWeights(path, network, { config: NETWORK });
  network.dispose();
  return path;
}

/** One scene, so that no cut lets go of anything: a photo that slides by a pixel a frame. */
async function writePan(path: string, { width, height }: Size, frames: number): Promise<string> {
  const photo = await readImage(inCheckout('test-data/photos/coffee.png'));
  const { channels } = photo;
  const writer = await createVideoWriter(path);

  try {
    for (let frame = 0; frame < frames; frame++) {
      const data = new Uint8Array(width * height * channels).map((_, index) => {
        const pixel = Math.floor(index / channels);
        const x = ((pixel % width) + frame) % photo.width;
        const y = Math.floor(pixel / width) % photo.height;
        return photo.data[(y * photo.width + x) * channels + (index % channels)];
      });
      await writer.write({ image: new Image({ width, height, channels, data }) });
    }
    return (await writer.finish()).path;
  } finally {
    await writer.close();
  }
}
