import { detectImageFormat, readImage } from '@limpid/fileio/image';
import { LABELS, VERSIONS } from '@limpid/hggt/labels';
import { readJson, resolveInside, sendFile } from '@limpid/web/server';
import { Hono } from 'hono';
import { z } from 'zod';

import type { FolderSummary, Queue, ShownSet, Standing } from './messages.js';
import type { People } from './people.js';
import type { PersonQueue } from './person-queue.js';
import { idOf, type ListedSet, picturesOf, type SetFolder } from './set-folder.js';
import { versionOrder } from './version-order.js';

/** The set on screen, and those that the page loads behind it. */
const UPCOMING_SETS = 3;
const LISTED_PROBLEMS = 200;
const YEAR_SECONDS = 365 * 24 * 3600;
const BROWSER_FORMATS = ['png', 'jpeg', 'webp'];

const labels = z.array(z.enum(LABELS)).length(VERSIONS.length);
const submission = z.strictObject({
  labels,
  seconds: z.number().min(0).max(YEAR_SECONDS),
  replaces: labels.optional(),
});

/** The page's API. A request names a set by its id, so no path ever comes from a client. */
export function createRoutes(folder: SetFolder, people: People): Hono {
  const standingOf = (queue: PersonQueue): Standing => {
    const problems = [...queue.problems, ...folder.problems];
    return {
      progress: queue.progress,
      problems: { count: problems.length, listed: problems.slice(0, LISTED_PROBLEMS) },
    };
  };

  return new Hono()
    .get('/folder', (context) => {
      const summary = { name: folder.name, sets: folder.sets.length, people: people.summary };
      return context.json(summary satisfies FolderSummary);
    })
    .get('/person', (context) =>
      context.json(people.queueOf(context.req.query('name') ?? '').person),
    )
    .get('/sets/:id/pictures/:index{[0-4]}', ({ req }) => {
      const pictures = picturesOf(folder.find(req.param('id')));
      return sendPicture(req.raw, folder.root, pictures[Number(req.param('index'))]);
    })
    .get('/people/:person/queue', async (context) => {
      const queue = people.queueOf(context.req.param('person'));
      // A page with nothing to show should not wait while later sets are checked.
      const count = context.req.query('only') === 'next' ? 1 : UPCOMING_SETS;
      const upcoming = (await queue.upcoming(count)).map((set) => show(set, queue.person));
      return context.json({ upcoming, ...standingOf(queue) } satisfies Queue);
    })
    .get('/people/:person/audit', async (context) => {
      const queue = people.queueOf(context.req.param('person'));
      await queue.audit();
      return context.json(standingOf(queue));
    })
    .get('/people/:person/previous', async (context) => {
      const queue = people.queueOf(context.req.param('person'));
      const id = context.req.query('before');
      const found = await queue.previous(id === undefined ? undefined : folder.find(id));
      return context.json(found ? { ...show(found.set, queue.person), saved: found.saved } : null);
    })
    .put('/people/:person/labels/:id', async (context) => {
      const queue = people.queueOf(context.req.param('person'));
      const set = folder.find(context.req.param('id'));
      await queue.save(set, await readJson(context.req.raw, submission));
      return context.json(standingOf(queue));
    });
}

function show(set: ListedSet, person: string): ShownSet {
  const [id, name] = [idOf(set), set.name];
  const urlOf = (picture: number): string => `/api/sets/${id}/pictures/${picture}`;
  const versions = versionOrder(person, name).map((index) => ({ index, url: urlOf(index + 1) }));
  return { id, name, original: urlOf(0), versions };
}

/** A format that not every browser reads, such as TIFF, goes as PNG. */
async function sendPicture(request: Request, root: string, path: string): Promise<Response> {
  const real = await resolveInside(root, path);
  if (BROWSER_FORMATS.includes((await detectImageFormat(real)) ?? '')) {
    return sendFile(request, root, path);
  }
  const image = await readImage(real);
  return new Response(await image.encode('png'), { headers: { 'Content-Type': 'image/png' } });
}
