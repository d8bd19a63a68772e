import { formatTable, printResult } from '@limpid/core/command-kit';

import { writeSample } from '../sample/index.js';
import type { SampleFlags } from './data-commands.js';
import { counted, withProgress } from './data-session.js';

export async function runSample(folder: string, flags: SampleFlags): Promise<void> {
  const lists = await withProgress('Rendering', (work) =>
    writeSample(folder, { ...flags, ...work }),
  );
  const rows = Object.entries(lists).map(([path, frames]) => [path, counted(frames, 'frame')]);
  printResult(flags, { lists }, formatTable(rows));
}
