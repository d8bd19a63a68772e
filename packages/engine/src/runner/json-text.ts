/** JSON in which infinities and NaN become strings that `Number` reads back, instead of `null`. */
export function jsonText(value: unknown, indent?: number): string {
  const spell = (_key: string, item: unknown): unknown =>
    typeof item === 'number' && !Number.isFinite(item) ? String(item) : item;
  return JSON.stringify(value, spell, indent);
}
