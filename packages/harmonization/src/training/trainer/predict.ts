import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { add, dispose, mul, narrow, type Tensor4D, tidy } from '@limpid/ops';

import { type Composite, sizeOfComposite } from '../../networks/composite.js';
import type { HINet } from '../../networks/hinet.js';
import { latticeOf } from '../../networks/lattice.js';
import { applyLut } from '../../networks/lut.js';
import type { HandOver } from '../../networks/options.js';
import { stackComposite } from './batch.js';

const PIXELS_AT_ONCE = 65_536;

/** Every pixel as the MLPs and as the LUT colour it, background included, unrounded and unclamped. */
export async function predict(
  network: HINet,
  sample: DataSample,
  handOver: HandOver,
): Promise<[mlp: PixelArray, lut: PixelArray]> {
  const whole = stackComposite([sample], 'img', 'mask');
  const { height, width } = sizeOfComposite(whole);
  const results = [0, 1].map(() => new Float32Array(height * width * 3));

  try {
    let filled = 0;
    for (const strips of decode(network, whole, handOver)) {
      try {
        for (const [index, strip] of strips.entries()) {
          results[index].set(await strip.data(), filled);
        }
        filled += strips[0].size;
      } finally {
        dispose(strips);
      }
    }
  } finally {
    dispose([whole.image, whole.mask]);
  }

  const shape = [height, width, 3];
  return [
    { shape, data: results[0] },
    { shape, data: results[1] },
  ];
}

/** Both results from 0 to 1, from the top down: in strips where pixels are independent, else whole. */
function* decode(network: HINet, whole: Composite, handOver: HandOver): Generator<Tensor4D[]> {
  if (handOver === 'scrambled') {
    yield tidy(() => {
      const { levels, lutImage } = network.call({ ...whole, handOver });
      return [levels[levels.length - 1], lutImage].map(toUnit);
    });
    return;
  }

  const { decoder } = network;
  const size = sizeOfComposite(whole);
  const rows = Math.ceil(PIXELS_AT_ONCE / size.width);
  const prediction = tidy(() => decoder.predict(network.encode(whole)));
  try {
    for (let top = 0; top < size.height; top += rows) {
      yield tidy(() => {
        const box = { top, left: 0, height: Math.min(rows, size.height - top), width: size.width };
        const [image, mask] = [whole.image, whole.mask].map((x) => narrow(x, 1, top, box.height));
        const patch = { image, mask, lattices: [latticeOf(size)], box };
        const features = decoder.pixelwiseFeaturesOf(prediction, patch);
        const colours = decoder.coloursOf(prediction, features, image);
        return [toUnit(colours), applyLut(prediction.lut, toUnit(image))];
      });
    }
  } finally {
    dispose(prediction);
  }
}

function toUnit(colours: Tensor4D): Tensor4D {
  return mul(add(colours, 1), 0.5);
}
