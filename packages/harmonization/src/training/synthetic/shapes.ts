// A mask here has one byte for each pixel: 255 in the foreground and 0 elsewhere.
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

const OUTLINE_POINTS = 64;
const HARMONICS = [2, 3, 4, 5, 7];

/** An ellipse, a box or a blob of about `share` of the picture, which ignores what is in it. */
export function drawShape({ height, width }: Size, share: number, random: Random): Uint8Array {
  const isBox = random.chance(0.2);
  const reach = Math.sqrt(share / (isBox ? 4 : Math.PI));
  const stretch = Math.exp(random.normal(0, 0.25));
  const [centreY, centreX] = [central(random), central(random)];
  const outline = drawOutline(random);
  const mask = new Uint8Array(height * width);

  for (let row = 0, o = 0; row < height; row++) {
    const y = ((row + 0.5) / height - centreY) / (reach * stretch);
    for (let column = 0; column < width; column++, o++) {
      const x = (((column + 0.5) / width - centreX) * stretch) / reach;
      const isInside = isBox ? Math.max(Math.abs(x), Math.abs(y)) < 1 : isWithin(outline, x, y);
      mask[o] = isInside ? 255 : 0;
    }
  }
  return mask;
}

/** The radius in each direction, once round. None reaches 2. */
function drawOutline(random: Random): number[] {
  const roughness = random.chance(0.3) ? 0 : random.uniform(0.1, 0.6);
  const waves = HARMONICS.map((turns) => ({
    turns,
    height: (roughness * random.uniform()) / turns,
    phase: random.uniform(0, 2 * Math.PI),
  }));
  return Array.from({ length: OUTLINE_POINTS + 2 }, (_, point) => {
    const angle = (2 * Math.PI * point) / OUTLINE_POINTS;
    return waves.reduce(
      (sum, wave) => sum + wave.height * Math.sin(wave.turns * angle + wave.phase),
      1,
    );
  });
}

function isWithin(outline: readonly number[], x: number, y: number): boolean {
  const radius = Math.sqrt(x * x + y * y);
  if (radius > 2) {
    return false;
  }
  const place = (Math.atan2(y, x) / (2 * Math.PI) + 0.5) * OUTLINE_POINTS;
  const point = Math.floor(place);
  return radius < outline[point] + (place - point) * (outline[point + 1] - outline[point]);
}

/** A fraction of a side, more often near the middle, where photographers put their subjects. */
export function central(random: Random): number {
  return (random.uniform(0.05, 0.95) + random.uniform(0.05, 0.95)) / 2;
}
