import { RequestError, requestJson } from '@limpid/web/ui';

import type { Label, Queue, ShownSet, Standing, Submission } from '../server/messages.js';
import { type Draft, draftOf, labelsOf, withPick } from './draft.js';
import { type LoadedSet, PictureCache } from './picture-cache.js';
import { Stopwatch } from './stopwatch.js';

const CONFLICT = 409;

export interface OpenSet {
  readonly set: LoadedSet;
  readonly draft: Draft;
}

export interface SessionState extends Partial<Standing> {
  readonly open?: OpenSet | undefined;
  readonly isFinished: boolean;
  /** Input is ignored meanwhile, so that no key can label a picture that was never seen. */
  readonly isBusy: boolean;
  readonly failure?: { readonly message: string; readonly retry: () => void } | undefined;
  readonly note?: string | undefined;
}

/** One person's sitting: what is on screen, and the talk with the server. A store for React. */
export class Session {
  readonly person: string;

  private state: SessionState = { isFinished: false, isBusy: false };
  private readonly listeners = new Set<() => void>();
  private readonly route: string;
  private readonly pictures = new PictureCache();
  private readonly stopwatch = new Stopwatch();
  private upcoming: readonly ShownSet[] = [];
  /** Counts the person's steps, so that an answer from before the latest one can be dropped. */
  private step = 0;
  private isAuditing = false;

  constructor(person: string) {
    this.person = person;
    this.route = `/api/people/${encodeURIComponent(person)}`;
  }

  readonly getState = (): SessionState => this.state;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  async start(): Promise<void> {
    await this.attempt('Cannot open the queue', () => this.advance());
  }

  select(place: number): void {
    this.edit((draft) => ({ ...draft, selected: place }));
  }

  /** Labels a place on screen, by default the selected one. */
  pick(label: Label, place?: number): void {
    this.edit((draft) => withPick(draft, place ?? draft.selected, label));
  }

  /** Takes back the last label, or else reopens the set before. Saved labels stay until replaced. */
  async undo(): Promise<void> {
    const { open } = this.state;
    if (open?.draft.before !== undefined) {
      this.edit(({ before }) => before!);
      return;
    }

    await this.attempt('Cannot go back', async () => {
      const query = open === undefined ? '' : `?before=${open.set.id}`;
      const previous = await requestJson<ShownSet | null>(`${this.route}/previous${query}`);
      if (previous === null) {
        this.update({ note: 'There is no earlier set to go back to.' });
      } else {
        await this.show(previous);
      }
    });
  }

  /** Saves the labels, and moves on only when the server says that they are on disk. */
  async confirm(): Promise<void> {
    const { open, isBusy } = this.state;
    if (open === undefined || isBusy) {
      return;
    }
    const labels = labelsOf(open.draft, open.set);
    if (labels === undefined) {
      this.select(open.draft.picks.indexOf(undefined));
      this.update({ note: 'Each version needs a label before the set can be saved.' });
      return;
    }

    const again = (): void => void this.confirm();
    if (await this.attempt('Not saved', () => this.save(open.set, labels), again)) {
      const { note } = this.state;
      await this.attempt('Cannot show the next set', () => this.advance(note));
    }
  }

  dismiss(): void {
    this.update({ note: undefined });
  }

  private async save(set: ShownSet, labels: readonly Label[]): Promise<void> {
    const seconds = (set.saved?.seconds ?? 0) + this.stopwatch.seconds;
    const json: Submission = { labels, seconds, replaces: set.saved?.labels };
    try {
      this.update(
        await requestJson<Standing>(`${this.route}/labels/${set.id}`, { method: 'PUT', json }),
      );
    } catch (error) {
      if (!(error instanceof RequestError && error.status === CONFLICT)) {
        throw error;
      }
      this.upcoming = [];
      this.update({ note: error.message });
    }

    this.upcoming = this.upcoming.filter(({ id }) => id !== set.id);
    // Should the next set fail to load, this one is still on screen, and may be corrected.
    const { open } = this.state;
    this.update({ open: open && { ...open, set: { ...open.set, saved: { labels, seconds } } } });
  }

  private async advance(note?: string): Promise<void> {
    if (this.upcoming.length === 0) {
      this.accept(await requestJson<Queue>(`${this.route}/queue?only=next`));
    }

    const [next] = this.upcoming;
    this.update({ note });
    if (next === undefined) {
      this.update({ open: undefined, isFinished: true });
      return;
    }
    await this.show(next).catch((error: unknown) => {
      // The server may have left the set out by now, so a second try asks for the queue afresh.
      this.upcoming = [];
      throw error;
    });
    // This only saves time. If it fails, the next step asks again and tells the person.
    this.lookAhead().catch(() => undefined);
  }

  private async show(shown: ShownSet): Promise<void> {
    const set = await this.pictures.load(shown);
    this.stopwatch.restart();
    this.update({ open: { set, draft: draftOf(set) }, isFinished: false });
  }

  private async lookAhead(): Promise<void> {
    const { step } = this;
    const queue = await requestJson<Queue>(`${this.route}/queue`);
    if (step !== this.step) {
      return;
    }
    this.accept(queue);
    this.pictures.keepOnly([this.state.open!.set, ...queue.upcoming]);

    if (queue.progress.seconds === undefined && !this.isAuditing) {
      this.isAuditing = true;
      const audit = requestJson<Standing>(`${this.route}/audit`);
      this.update(await audit.finally(() => (this.isAuditing = false)));
    }
  }

  private accept({ upcoming, ...standing }: Queue): void {
    this.upcoming = upcoming;
    this.update(standing);
  }

  /** Does one step at a time, and turns its failure into a message. Resolves to its success. */
  private async attempt(
    headline: string,
    work: () => Promise<void>,
    again = (): void => void this.attempt(headline, work),
  ): Promise<boolean> {
    if (this.state.isBusy) {
      return false;
    }
    this.step += 1;
    this.update({ isBusy: true, failure: undefined, note: undefined });

    try {
      await work();
      return true;
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      this.update({ failure: { message: `${headline}: ${reason}`, retry: again } });
      return false;
    } finally {
      this.update({ isBusy: false });
    }
  }

  private edit(change: (draft: Draft) => Draft): void {
    const { open, isBusy } = this.state;
    if (open !== undefined && !isBusy) {
      this.update({ open: { ...open, draft: change(open.draft) }, note: undefined });
    }
  }

  private update(change: Partial<SessionState>): void {
    this.state = { ...this.state, ...change };
    this.listeners.forEach((listener) => listener());
  }
}
