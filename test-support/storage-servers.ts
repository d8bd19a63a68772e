// Real servers on loopback, for integration tests.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { devNull, userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

import { pythonWith } from '../tools/setup/python.js';

const MOST_KNOCKS = 1200;

/** Keeps an S3 client on `endpoint`, and from looking anywhere for real credentials. */
export function s3Environment(endpoint: string): NodeJS.ProcessEnv {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ACCESS_KEY_ID: 'testing',
    AWS_SECRET_ACCESS_KEY: 'testing',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_PROFILE: undefined,
  };
}

/** Starts moto's S3 server, with one empty bucket. A page of a listing holds four keys. */
export async function startS3(bucket: string) {
  const python = pythonWith('moto[s3]', 'flask', 'flask-cors');
  const server = await start(python, (port) => [
    '-m',
    'moto.server',
    '-H',
    '127.0.0.1',
    '-p',
    port,
  ]);
  const endpoint = `http://${server.address}`;
  await fetch(`${endpoint}/${bucket}`, { method: 'PUT' });
  return { ...server, endpoint };
}

/** Starts the `memcached` on the PATH, which Debian's package of that name provides. */
export function startMemcached() {
  const user = userInfo().username;
  return start('memcached', (port) => ['-l', '127.0.0.1', '-p', port, '-U', '0', '-u', user]);
}

async function start(program: string, argsFor: (port: string) => string[]) {
  const port = await freePort();
  const child = spawn(program, argsFor(String(port)), {
    stdio: 'ignore',
    env: {
      ...process.env,
      ...s3Environment(`http://127.0.0.1:${port}`),
      MOTO_S3_DEFAULT_MAX_KEYS: '4',
    },
  });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
  };

  for (let knocks = 0; !(await isListening(port)); knocks++) {
    if (child.exitCode !== null || knocks > MOST_KNOCKS) {
      await stop();
      throw new Error(`${program} did not start listening on port ${port}`);
    }
    await sleep(100);
  }
  return { address: `127.0.0.1:${port}`, stop };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function isListening(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(() => true)
    .catch(() => false)
    .finally(() => socket.destroy());
}
