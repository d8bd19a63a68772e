import { Random } from '@limpid/ops';

export const flat = (value, { side = 12, channels = 3, type = Uint8Array } = {}) => ({
  shape: [side, side, channels],
  data: new type(side * side * channels).fill(value),
});

export function noise(seed, height, width, channels = 3) {
  const random = new Random(seed);
  const data = new Uint8Array(height * width * channels).map(() => random.uniform(0, 256));
  return { shape: [height, width, channels], data };
}

export const decibels = (error) => 20 * Math.log10(255 / error);
