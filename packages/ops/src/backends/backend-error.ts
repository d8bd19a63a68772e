/** A backend cannot start or cannot do what was asked. The message says why, and what to do. */
export class BackendError extends Error {
  override readonly name = 'BackendError';
}
