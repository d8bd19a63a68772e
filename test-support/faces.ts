import { readFileSync } from 'node:fs';

import { testData } from './paths.js';

export const ASTRONAUT = testData('photos', 'astronaut.png');
export const ASTRONAUT_LANDMARKS = testData('landmarks', 'astronaut.json');
export const astronautFace = JSON.parse(readFileSync(ASTRONAUT_LANDMARKS, 'utf8'));

/** The tensors of a DFDNet dictionary with two seeded entries of 2 × 2 for each part. */
export function tinyDictionary() {
  const tensors = new Map();
  for (const [side, channels] of Object.entries({ 256: 128, 128: 256, 64: 512, 32: 512 })) {
    for (const part of ['left_eye', 'right_eye', 'nose', 'mouth']) {
      const data = new Float32Array(8 * channels).map((_, index) => Math.sin(index * index));
      tensors.set(`${side}.${part}`, { dtype: 'float32', shape: [2, channels, 2, 2], data });
    }
  }
  return tensors;
}
