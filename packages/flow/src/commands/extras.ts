/** The backward flow and the occlusion maps, which `--extras` writes beside a flow. */
import { existsSync } from 'node:fs';
import { join, parse } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';

import type { EstimatedFlow } from '../estimator.js';
import type { SaveFlowOptions } from '../inference/flow.js';

/** Returns the paths that it wrote. */
export async function saveExtras(
  { backward, occlusion, backwardOcclusion }: EstimatedFlow,
  output: string,
  { overwrite, ...options }: SaveFlowOptions & { overwrite?: boolean | undefined },
): Promise<string[]> {
  const { dir, name, ext } = parse(output);
  const files = Object.entries({
    [`backward${ext}`]: backward && ((path: string) => backward.save(path, options)),
    'occlusion.png': occlusion && ((path: string) => occlusion.save(path)),
    'backward-occlusion.png': backwardOcclusion && ((path: string) => backwardOcclusion.save(path)),
  }).flatMap(([ending, save]) => (save ? [{ path: join(dir, `${name}-${ending}`), save }] : []));

  if (files.length === 0) {
    throw new LimpidError(
      'this model gives no backward flow or occlusion. Leave out --extras, or use IRR-PWC.',
    );
  }
  const existing = overwrite ? undefined : files.find(({ path }) => existsSync(path));
  if (existing) {
    throw new LimpidError(`${existing.path} exists. Pass --overwrite to replace it.`);
  }

  await Promise.all(files.map(({ path, save }) => save(path)));
  return files.map(({ path }) => path);
}
