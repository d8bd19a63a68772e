/** Both ends are included, as in HTTP. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/**
 * The part of a file that a Range header asks for. A header that is malformed or lists several
 * parts means the whole file, as RFC 9110 allows.
 */
export function parseRange(header: string, size: number): ByteRange | 'whole' | 'beyond' {
  const [, first = '', last = ''] = /^bytes=(\d*)-(\d*)$/.exec(header) ?? [];
  if (first === '' && last === '') {
    return 'whole';
  }
  if (first !== '' && last !== '' && Number(last) < Number(first)) {
    return 'whole';
  }

  const start = first === '' ? Math.max(0, size - Number(last)) : Number(first);
  const end = first === '' || last === '' ? size - 1 : Math.min(size - 1, Number(last));
  return start > end ? 'beyond' : { start, end };
}
