import { join } from 'node:path';

const FRAMES_PER_CLIP = 100;

/** Where a set of pairs keeps its picture number `index`: `000/00000000.png` and onwards. */
export function frameName(index: number): string {
  const clip = String(Math.floor(index / FRAMES_PER_CLIP)).padStart(3, '0');
  return join(clip, `${String(index % FRAMES_PER_CLIP).padStart(8, '0')}.png`);
}
