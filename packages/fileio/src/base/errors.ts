/**
 * A failure that the user can mend: a bad file, option or config. Its message names the thing, the
 * cause and the way out, so commands print it alone, with no stack trace.
 */
export class LimpidError extends Error {
  override readonly name: string = 'LimpidError';
}

const SYSTEM_REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EDQUOT: 'the disk quota is used up',
  EISDIR: 'it is a folder',
  ELOOP: 'its symbolic links form a loop',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is a file, not a folder',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
};

/** The `code` of a Node.js system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  const hasCode = error instanceof Error && 'code' in error;
  return hasCode && typeof error.code === 'string' ? error.code : undefined;
}

/** Why something failed, in words fit to follow a colon. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return SYSTEM_REASONS[errorCode(error) ?? ''] ?? message;
}

/** Words a failed file operation, as in `cannot read a.png: no such file or folder`. */
export function fileError(action: string, path: string, cause: unknown): LimpidError {
  return new LimpidError(`cannot ${action} ${path}: ${reasonOf(cause)}`, { cause });
}

/** Lists the first few items and counts the rest, as in `a, b, c and 4 more`. */
export function listSome(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}
