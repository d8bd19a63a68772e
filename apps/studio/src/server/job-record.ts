import { randomUUID } from 'node:crypto';

import type { Job, JobRequest, Region, Tile } from './api.js';

/** A job as clients see it, and the means to follow it. */
export class JobRecord {
  readonly id = randomUUID();
  private current: Job;
  private tiles: { readonly tile: Tile; readonly path: string }[] = [];
  private readonly followers = new Set<() => void>();

  constructor(request: JobRequest, ahead: number) {
    const createdAt = new Date().toISOString();
    const empty = { progress: 0, facts: {}, outputs: [], notes: [] };
    this.current = { id: this.id, request, state: 'queued', ahead, ...empty, createdAt };
  }

  /** A new object after each change. */
  get job(): Job {
    return this.current;
  }

  get hasEnded(): boolean {
    return this.current.state !== 'queued' && this.current.state !== 'running';
  }

  update(changes: Partial<Job>): void {
    this.current = { ...this.current, ...changes };
    this.wake();
  }

  addTile(region: Region, path: string): void {
    const url = `/api/jobs/${this.id}/tiles/${this.tiles.length}`;
    this.tiles.push({ tile: { ...region, url }, path });
    this.wake();
  }

  tilePath(index: number): string | undefined {
    return this.tiles.at(index)?.path;
  }

  forgetTiles(): void {
    this.tiles = [];
  }

  /**
   * The job now, its tiles, and each change up to its end. A slow reader misses states in between,
   * so nothing piles up for it. The last event is always the ended job.
   */
  async *follow(signal: AbortSignal): AsyncGenerator<['job', Job] | ['tile', Tile], void, void> {
    let sent: Job | undefined;
    let tilesSent = 0;

    while (!signal.aborted) {
      if (sent !== this.current && !this.hasEnded) {
        sent = this.current;
        yield ['job', sent];
      } else if (tilesSent < this.tiles.length) {
        yield ['tile', this.tiles[tilesSent++].tile];
      } else if (this.hasEnded) {
        yield ['job', this.current];
        return;
      } else {
        await this.nextChange(signal);
      }
    }
  }

  private nextChange(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.followers.delete(done);
        signal.removeEventListener('abort', done);
        resolve();
      };
      this.followers.add(done);
      signal.addEventListener('abort', done);
    });
  }

  private wake(): void {
    this.followers.forEach((follower) => follower());
  }
}
