import {
  addScaled,
  add,
  div,
  leakyRelu,
  mean,
  Random,
  sqrt,
  square,
  sub,
  type Tensor,
  type Tensor2D,
  tidy,
} from '@limpid/ops';

import { normalNoise } from '../noise.js';
import type { DomainGenerator } from './generator.js';

const LEAK = 0.2;
/** The original draws a million. With these, the mean is within a hundredth of a deviation. */
const SAMPLES = 16_384;
const LEAST_VARIANCE = 1e-12;

/**
 * Before their last activation a generator's latents are nearly normal (Menon et al., 2020). So the
 * search moves standard normal points, which this turns into latents.
 */
export class LatentSpace {
  private readonly mean: Tensor;
  private readonly deviation: Tensor;

  constructor(generator: DomainGenerator) {
    [this.mean, this.deviation] = tidy(() => {
      const noise = normalNoise([SAMPLES, generator.noiseSize], new Random('gaussian fit'));
      const linear = leakyRelu(generator.map(noise), 1 / LEAK);
      const centre = mean(linear, 0);
      return [centre, sqrt(add(mean(square(sub(linear, centre)), 0), LEAST_VARIANCE))];
    });
  }

  toLatents(points: Tensor): Tensor {
    return tidy(() => leakyRelu(addScaled(this.mean, points, this.deviation), LEAK));
  }

  toPoints(latents: Tensor2D): Tensor2D {
    return tidy(() => div(sub(leakyRelu(latents, 1 / LEAK), this.mean), this.deviation));
  }

  dispose(): void {
    this.mean.dispose();
    this.deviation.dispose();
  }
}
