export { HttpError } from './http-error.js';
export { resolveInside } from './inside.js';
export { readJson } from './read-json.js';
export { sendFile } from './send-file.js';
export { type LocalServer, type ServerOptions, startServer } from './start-server.js';
