import type { PixelArray } from '@limpid/core/contracts';

/** The classes of the MSeg segmenter's universal taxonomy. */
export const ROBUST_CLASSES = 194;

/** The generator's material classes, in order, and the Cityscapes ids that each gathers. */
const MATERIALS = {
  sky: [23],
  road: [6, 7, 8, 9, 10],
  vehicle: [26, 27, 28, 29, 30, 31, 32, 33],
  terrain: [22],
  vegetation: [21],
  person: [24, 25],
  pole: [17, 18],
  'traffic light': [19],
  'traffic sign': [20],
  'own vehicle': [1],
  building: [4, 11, 12, 13, 14, 15, 16],
  unlabelled: [0, 5],
};

export const CLASS_NAMES: readonly string[] = Object.keys(MATERIALS);

const CLASS_OF_ID = new Int8Array(2 ** 16).fill(-1);
Object.values(MATERIALS).forEach((ids, index) => ids.forEach((id) => (CLASS_OF_ID[id] = index)));

/** The material class of a Cityscapes id, or -1 where it has none. */
export function classOf(id: number): number {
  return CLASS_OF_ID[id];
}

/** A mask of ones and zeros for each material class, from a map of Cityscapes ids. */
export function classMasks({ shape: [height, width], data: ids }: PixelArray): PixelArray {
  const classes = CLASS_NAMES.length;
  const data = new Float32Array(ids.length * classes);
  for (let pixel = 0; pixel < ids.length; pixel++) {
    const index = classOf(ids[pixel]);
    if (index >= 0) {
      data[pixel * classes + index] = 1;
    }
  }
  return { shape: [height, width, classes], data };
}
