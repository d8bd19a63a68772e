import { type LocalServer, startServer } from '@limpid/web/server';

import { People } from './people.js';
import { createRoutes } from './routes.js';
import { SetFolder } from './set-folder.js';

/** From the package's root, so that it is the built page whether this file is built or not. */
const PAGE = new URL('../../dist/page/', import.meta.url);

export interface AnnotatorOptions {
  readonly port: number;
  /** Hears what is served, and of each set or label file that has a fault. */
  readonly onNotice: (message: string) => void;
}

export async function startAnnotator(
  path: string,
  { port, onNotice }: AnnotatorOptions,
): Promise<LocalServer> {
  const folder = await SetFolder.open(path, onNotice);
  const people = await People.open(folder, onNotice);
  const server = await startServer({ api: createRoutes(folder, people), page: PAGE, port });

  const { sets, groups } = folder;
  const others = groups.length > 1 ? ', and likewise in each other group' : '';
  onNotice(`Sets: ${sets.length.toLocaleString('en')}. Labels go to ${groups[0].labels}${others}.`);
  return server;
}
