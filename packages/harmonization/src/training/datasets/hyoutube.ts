import { defineComponent } from '@limpid/core/registry';
import { type Dataset, underRoot } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { exists, listFiles } from '@limpid/fileio/storage';

import {
  datasetOf,
  type LayoutOptions,
  layoutOptions,
  type Line,
  readList,
  type Triple,
} from './triples.js';

const FRAME = /^[^.].*\.jpg$/i;

/** HYouTube (Lu et al., 2022). Each frame of each clip is a sample. */
export const hYouTube = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'HYouTube',
  options: layoutOptions,

  async create(given, context): Promise<Dataset> {
    const clips: Triple[][] = [];
    for (const line of await readList(given)) {
      clips.push(await framesOf(line, given));
    }
    return datasetOf('HYouTube', clips.flat(), given, context);
  },
});

async function framesOf({ text, place }: Line, options: LayoutOptions): Promise<Triple[]> {
  const folders = text.split(/\s+/).map((folder) => folder.replace(/\/$/, ''));
  if (folders.length !== 3) {
    throw new LimpidError(
      `${place}: expected three folders (real frames, masks, composite frames), received ${folders.length}`,
    );
  }

  const [real, masks, composites] = folders;
  const { dataRoot, backendArgs } = options;
  const uri = underRoot(dataRoot, composites);
  const names = (await exists(uri, backendArgs)) ? await listFiles(uri, { backendArgs }) : [];
  const frames = names.filter((name) => FRAME.test(name));
  if (frames.length === 0) {
    throw new LimpidError(`${place}: there is no .jpg frame in ${uri}`);
  }

  return frames.map((name) => ({
    composite: `${composites}/${name}`,
    mask: `${masks}/${name.slice(0, -'.jpg'.length)}.png`,
    real: `${real}/${name}`,
  }));
}
