import { LimpidError } from '@limpid/fileio/base';

/** A refusal with a status of its own. The client gets `{ "error": message }`. */
export class HttpError extends LimpidError {
  override readonly name: string = 'HttpError';
  readonly status: number;

  constructor(status: number, message: string, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}
