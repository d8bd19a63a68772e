import { requestJson } from '@limpid/web/ui';
import { useEffect, useEffectEvent, useRef, useState } from 'react';

import type { Job, JobRequest, Output, StoredFile, Tile } from '../../server/api.js';

/** The latest job of one part of the page. */
export interface JobControl {
  readonly job: Job | undefined;
  readonly tiles: readonly Tile[];
  readonly isBusy: boolean;
  /** Replaces the job. The request may be a promise, while its files are uploaded. */
  readonly start: (request: JobRequest | Promise<JobRequest>) => void;
  readonly cancel: () => void;
  /** Forgets the job, and cancels it if it has not ended. */
  readonly clear: () => void;
}

interface State {
  readonly job?: Job;
  readonly tiles: readonly Tile[];
  readonly isStarting?: boolean;
}

const IDLE: State = { tiles: [] };

export function outputOf(job: Job | undefined, role: Output['role']): StoredFile | undefined {
  return job?.outputs.find((output) => output.role === role)?.file;
}

export function useJob(onProblem: (problem: unknown) => void): JobControl {
  const [{ job, tiles, isStarting = false }, setState] = useState(IDLE);
  /** Counts starts and clears, so that a late answer to an earlier one is known as such. */
  const turn = useRef(0);
  const liveId = job !== undefined && !hasEnded(job) ? job.id : undefined;

  const report = useEffectEvent(onProblem);
  // A hidden page does not listen, as a browser allows a server only six connections.
  useEffect(() => {
    if (liveId === undefined) {
      return undefined;
    }
    const update = (change: (now: State) => State): void =>
      setState((now) => (now.job?.id === liveId ? change(now) : now));
    const events = new EventSource(`/api/jobs/${liveId}/events`);

    // Each connection starts by replaying the tiles.
    events.addEventListener('open', () => update((now) => ({ ...now, tiles: [] })));
    events.addEventListener('tile', ({ data }: MessageEvent<string>) => {
      update((now) => ({ ...now, tiles: [...now.tiles, JSON.parse(data) as Tile] }));
    });
    events.addEventListener('job', ({ data }: MessageEvent<string>) => {
      const latest = JSON.parse(data) as Job;
      update((now) => ({ ...now, job: latest }));
      if (hasEnded(latest)) {
        events.close();
      }
      if (latest.state === 'failed') {
        report(latest.error);
      }
    });
    // The browser reconnects by itself, which is of use only while the server knows the job.
    events.addEventListener('error', () => {
      requestJson(`/api/jobs/${liveId}`).catch((error: unknown) => {
        update(() => IDLE);
        report(error);
      });
    });
    return () => events.close();
  }, [liveId]);

  const stop = (id: string | undefined): void => {
    if (id !== undefined) {
      requestJson(`/api/jobs/${id}/cancel`, { method: 'POST' }).catch(onProblem);
    }
  };
  const clear = (): void => {
    turn.current++;
    stop(liveId);
    setState(IDLE);
  };
  const submit = async (request: JobRequest | Promise<JobRequest>): Promise<void> => {
    const ownTurn = ++turn.current;
    stop(liveId);
    setState({ ...IDLE, isStarting: true });
    try {
      const accepted = await requestJson<Job>('/api/jobs', { method: 'POST', json: await request });
      if (turn.current === ownTurn) {
        setState({ ...IDLE, job: accepted });
      } else {
        stop(accepted.id);
      }
    } catch (error) {
      if (turn.current === ownTurn) {
        setState(IDLE);
        onProblem(error);
      }
    }
  };

  return {
    job,
    tiles,
    isBusy: isStarting || liveId !== undefined,
    start: (request) => void submit(request),
    cancel: () => (isStarting ? clear() : stop(liveId)),
    clear,
  };
}

function hasEnded({ state }: Job): boolean {
  return state !== 'queued' && state !== 'running';
}
