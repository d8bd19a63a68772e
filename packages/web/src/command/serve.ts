import { once } from 'node:events';

import {
  type Command,
  interruptSignal,
  type JsonFlag,
  printNotice,
  printResult,
  wholeNumber,
  withJsonFlag,
} from '@limpid/core/command-kit';

import type { LocalServer } from '../server/index.js';

const LAST_PORT = 65535;

export interface ServerFlags extends JsonFlag {
  readonly port: number;
}

/** Adds `--port` and `--json`. A fixed default lets an open page find a restarted server. */
export function withServerFlags(command: Command, defaultPort: number): Command {
  return withJsonFlag(
    command.option(
      '--port <number>',
      'the port on 127.0.0.1, or 0 for any free one',
      wholeNumber(0, LAST_PORT),
      defaultPort,
    ),
  );
}

/** Prints the server's address as the command's result, and closes it on Ctrl-C or SIGTERM. */
export async function serveUntilInterrupted(server: LocalServer, flags: JsonFlag): Promise<void> {
  const signal = interruptSignal();
  printResult(flags, { url: server.url }, server.url);
  printNotice('Open that address in a browser. Ctrl-C stops the server.');

  if (!signal.aborted) {
    await once(signal, 'abort');
  }
  await server.close();
}
