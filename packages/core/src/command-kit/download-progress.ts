import { ProgressBar } from './progress-bar.js';

/** Shows a progress bar for any download that `load` makes. */
export async function loadWithProgress<Model>(
  name: string,
  load: (onProgress: (progress: { done: number; total: number }) => void) => Promise<Model>,
): Promise<Model> {
  const bar = new ProgressBar(`Downloading ${name}`);
  return load(({ done, total }) => bar.update(done, total)).finally(() => bar.clear());
}
