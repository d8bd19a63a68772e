import { readCheckpoint, type StoredTensor } from '@limpid/fileio/checkpoint';

import { bestTime, peakBytes, readJob, report } from '../side.js';

const { path } = readJob<{ path: string }>();

let tensors = new Map<string, StoredTensor>();
const seconds = await bestTime(async () => ({ tensors } = await readCheckpoint(path)), 0);

const result = Array.from(tensors.values(), ({ data }) => Number(data.at(-1)));
report({ seconds, peakBytes: peakBytes(), result, note: '' });
