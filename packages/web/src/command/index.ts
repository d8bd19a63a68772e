// What a web app's command needs. It loads no server, so that `--help` stays quick.
export { type ServerFlags, serveUntilInterrupted, withServerFlags } from './serve.js';
