import { frameWindow, type Padding } from '@limpid/video-sr/training';

import type { Adapter, TableAdapter } from '../adapter.js';

interface WindowRow {
  max_frame_num: number;
  num_frames: number;
  padding: Padding;
  indices: number[][];
}

const frameIndices: TableAdapter<{ rows: WindowRow[] }> = {
  table: 'frame-indices',
  rows: ({ rows }) =>
    rows.map(({ max_frame_num: length, num_frames: frames, padding, indices }) => ({
      name: `${frames} of ${length} frames, ${padding}`,
      expected: indices,
      actual: () =>
        Array.from({ length }, (_, frame) => frameWindow(frame, length, { frames, padding })),
    })),
};

export const videoDataAdapters: Adapter[] = [frameIndices];
