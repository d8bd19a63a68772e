import { requestJson } from '@limpid/web/ui';
import { useEffect, useEffectEvent, useState } from 'react';

import type { Run, RunList } from '../../server/api.js';
import { messageOf } from '../wording.js';

const POLL_MS = 2000;

interface Watched {
  readonly list?: RunList;
  readonly runs: readonly Run[];
  readonly problem?: string;
}

/** A run on show, with the colour that stands for it. */
export interface ShownRun extends Run {
  readonly colour: string;
}

/** Keeps the list of runs fresh, and the chosen ones with it. With no choice, that is the latest. */
export function useRuns(chosen: readonly string[] | undefined): Watched {
  const [watched, setWatched] = useState<Watched>({ runs: [] });
  const held = useEffectEvent(() => watched.runs);

  useEffect(() => {
    const stopping = new AbortController();
    const { signal } = stopping;
    let timer: number | undefined;

    const poll = async (): Promise<void> => {
      try {
        setWatched(await fetchRuns(chosen, held(), signal));
      } catch (error) {
        if (!signal.aborted) {
          setWatched((now) => ({ ...now, problem: messageOf(error) }));
        }
      }
      if (!signal.aborted) {
        timer = setTimeout(() => void poll(), POLL_MS);
      }
    };
    void poll();

    return () => {
      stopping.abort();
      clearTimeout(timer);
    };
  }, [chosen]);

  return watched;
}

async function fetchRuns(
  chosen: readonly string[] | undefined,
  held: readonly Run[],
  signal: AbortSignal,
): Promise<Watched> {
  const list = await requestJson<RunList>('/api/runs', { signal });
  // Two runs that train at once would otherwise take turns at being the latest.
  const fallback = list.runs.find(({ id }) => id === held.at(0)?.id) ?? list.runs.at(0);
  const wanted = (chosen ?? [fallback?.id]).flatMap((id) =>
    list.runs.filter((run) => run.id === id),
  );

  const runs: Run[] = [];
  let problem: string | undefined;
  for (const { id, updatedAt } of wanted) {
    try {
      const unchanged = held.find((run) => run.id === id && run.updatedAt === updatedAt);
      runs.push(
        unchanged ?? (await requestJson(`/api/runs/${encodeURIComponent(id)}`, { signal })),
      );
    } catch (error) {
      signal.throwIfAborted();
      problem = messageOf(error);
    }
  }
  return { list, runs, problem };
}
