import type { Label, ShownSet } from '../server/messages.js';

/** The labels of the set on screen before they are saved, by place on screen. */
export interface Draft {
  readonly picks: readonly (Label | undefined)[];
  /** The place that the next key labels. */
  readonly selected: number;
  /** What undo goes back to. */
  readonly before?: Draft;
}

export function draftOf({ versions, saved }: ShownSet): Draft {
  return { picks: versions.map(({ index }) => saved?.labels[index]), selected: 0 };
}

/** Labels a place, and selects the next one that has no label. */
export function withPick(draft: Draft, place: number, label: Label): Draft {
  const picks = draft.picks.with(place, label);
  const onwards = picks.map((_, step) => (place + step) % picks.length);
  const selected = onwards.find((other) => picks[other] === undefined) ?? place;
  return { picks, selected, before: { ...draft, selected: place } };
}

/** The labels for versions 01 to 04, once each has one. */
export function labelsOf({ picks }: Draft, { versions }: ShownSet): Label[] | undefined {
  const labels = versions.map(
    (_, index) => picks[versions.findIndex((shown) => shown.index === index)],
  );
  return labels.every((label) => label !== undefined) ? labels : undefined;
}
