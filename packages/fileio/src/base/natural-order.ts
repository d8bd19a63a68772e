let collator: Intl.Collator | undefined;

/** Orders names as people count, so that `2.png` comes before `10.png`. */
export function compareNatural(a: string, b: string): number {
  // Made on first use, to keep it out of every command's start-up.
  collator ??= new Intl.Collator('en', { numeric: true });
  return collator.compare(a, b) || Number(a > b) - Number(a < b);
}
