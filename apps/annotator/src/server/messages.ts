// What the server and its page say to each other.
import type { Label } from '@limpid/hggt/labels';

export type { Label };

export interface FolderSummary {
  readonly name: string;
  readonly sets: number;
  /** Everyone who has labelled a set of it. */
  readonly people: readonly { readonly name: string; readonly done: number }[];
}

export interface Progress {
  readonly done: number;
  readonly total: number;
  /** The time spent on the sets that are done. It is absent until all their files have been read. */
  readonly seconds?: number | undefined;
}

export interface Judgement {
  /** For versions 01 to 04, whatever order they are shown in. */
  readonly labels: readonly Label[];
  readonly seconds: number;
}

/** A set as one person sees it. */
export interface ShownSet {
  readonly id: string;
  readonly name: string;
  /** The address of the original. */
  readonly original: string;
  /** In the order to show them. `index` is a version's place in {@link Judgement.labels}. */
  readonly versions: readonly { readonly index: number; readonly url: string }[];
  readonly saved?: Judgement;
}

export interface Standing {
  readonly progress: Progress;
  readonly problems: Problems;
}

export interface Problems {
  readonly count: number;
  /** A sentence for each of the first ones. */
  readonly listed: readonly string[];
}

export interface Queue extends Standing {
  /** The next few sets. It is empty only when none is left. */
  readonly upcoming: readonly ShownSet[];
}

export interface Submission extends Judgement {
  /** The saved labels that the person saw, and means to change. */
  readonly replaces?: readonly Label[] | undefined;
}
