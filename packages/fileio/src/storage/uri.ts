import { join } from 'node:path';

// Petrel puts a cluster's name first, as in `cluster:s3://bucket`. One letter is a Windows drive.
const SCHEME = /^(?:[\w-]+:)?([a-z][a-z\d+.-]+):\/\//i;

/** The scheme of a URI in lower case, such as `s3`, or nothing for a plain path. */
export function schemeOf(uri: string): string | undefined {
  return SCHEME.exec(uri)?.[1].toLowerCase();
}

/** Whether a path is, or leads into, a folder named `*.lmdb`. */
export function isInLmdb(path: string): boolean {
  return /\.lmdb(?:[\\/]|$)/i.test(path);
}

/**
 * Joins file names onto a path or a URI. In a web address the names are escaped, so that a `#` or a
 * `%` in one stays part of it.
 *
 * @example joinUri('s3://bucket/train/', 'lq', '0001.png') // 's3://bucket/train/lq/0001.png'
 */
export function joinUri(base: string, ...parts: readonly string[]): string {
  const scheme = schemeOf(base);
  if (scheme === undefined) {
    return join(base, ...parts);
  }

  const isAddress = ['http', 'https', 'file'].includes(scheme);
  const names = parts
    .flatMap((part) => part.split(/[\\/]/))
    .filter((name) => name !== '' && name !== '.')
    .map((name) => (isAddress ? encodeURIComponent(name) : name));
  return names.length === 0 ? base : [base.replace(/\/$/, ''), ...names].join('/');
}
