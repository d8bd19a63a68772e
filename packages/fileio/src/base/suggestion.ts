import { distance } from 'fastest-levenshtein';

/** ` Did you mean "x"?` for the choice nearest to a misspelt word, or nothing when none is near. */
export function didYouMean(word: string, choices: Iterable<string>): string {
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(word.length / 3)) + 1;

  for (const choice of choices) {
    const edits = distance(word.toLowerCase(), choice.toLowerCase());
    if (edits < least) {
      nearest = choice;
      least = edits;
    }
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
