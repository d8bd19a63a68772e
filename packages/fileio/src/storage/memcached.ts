import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';

import memjs from 'memjs';

import { decodeText, fileError, LimpidError, reasonOf } from '../base/index.js';
import type { BackendArgs, StorageBackend } from './backend.js';
import { textOption } from './backend-options.js';
import { disk } from './disk.js';
import { patienceFrom } from './retry.js';

const MEMCACHED_URI = /^memcached:\/\/([^/]+)\/(.+)$/is;
const SERVER = /^([\w.-]+)(?:[:\s]+(\d{1,5}))?$/;
const DEFAULT_PORT = '11211';
const LONGEST_KEY = 250;
const IDLE_MS = 200;

export async function createMemcachedBackend(options: BackendArgs): Promise<StorageBackend> {
  const { timeout } = patienceFrom(options);
  const serverList = textOption(options, 'server_list_cfg');
  if (serverList === undefined) {
    return keyValueStore(timeout);
  }
  const text = decodeText(await disk.read(serverList), serverList);
  return diskCache(new Servers(parseServers(text, serverList), timeout));
}

/** `memcached://host:port/key` names a value. */
function keyValueStore(timeout: number): StorageBackend {
  const pools = new Map<string, Servers>();

  function at<T>(action: string, uri: string, work: Work<T>): Promise<T> {
    const [, address, key] = MEMCACHED_URI.exec(uri) ?? [];
    if (key === undefined) {
      throw new LimpidError(
        `cannot ${action} ${uri}: it is not of the form memcached://host:port/key. ` +
          'To cache files on the disk, give server_list_cfg.',
      );
    }
    const servers = pools.get(address) ?? new Servers(parseServers(address, uri), timeout);
    pools.set(address, servers);
    return servers.use(action, uri, key, work);
  }

  return {
    async read(uri) {
      const value = await at('read', uri, get);
      if (value === null) {
        throw new LimpidError(`cannot read ${uri}: no such key. The server may have evicted it.`);
      }
      return value;
    },
    exists: async (uri) => (await at('look for', uri, get)) !== null,
    async write(uri, pieces) {
      await at('write', uri, (client, key) => client.set(key, Buffer.concat(pieces), {}));
    },
    async remove(uri) {
      await at('remove', uri, (client, key) => client.delete(key));
    },
  };
}

/**
 * What BasicSR and MMEngine mean by memcached: paths name files on a shared disk, and the servers
 * keep a copy of each one read. A key holds the file's size and time, so no copy is ever stale.
 */
function diskCache(servers: Servers): StorageBackend {
  return {
    ...disk,
    async read(path) {
      const { size, mtimeMs } = await stat(path).catch((cause: unknown) => {
        throw fileError('read', path, cause);
      });
      const key = `${resolve(path)}:${size}:${mtimeMs}`;
      const cached = await servers.use('read', path, key, get);
      if (cached !== null) {
        return cached;
      }

      const bytes = await disk.read(path);
      await servers.use('cache', path, key, (client, key) => keepIfItFits(client, key, bytes));
      return bytes;
    },
  };
}

type Work<T> = (client: memjs.Client, key: string) => Promise<T>;

const get: Work<Buffer | null> = async (client, key) => (await client.get(key)).value;

async function keepIfItFits(client: memjs.Client, key: string, bytes: Uint8Array): Promise<void> {
  try {
    await client.set(key, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), {});
  } catch (error) {
    if (!/too large/i.test(reasonOf(error))) {
      throw error;
    }
  }
}

function parseServers(text: string, source: string): string {
  const lines = text.split('\n').map((line) => line.replace(/#.*/, '').trim());
  const servers = lines.filter(Boolean).map((line) => {
    const [, host, port = DEFAULT_PORT] = SERVER.exec(line) ?? [];
    if (host === undefined) {
      throw new LimpidError(`${source}: "${line}" is not a memcached server's host:port.`);
    }
    return `${host}:${port}`;
  });

  if (servers.length === 0) {
    throw new LimpidError(`${source} names no memcached server. Give one host:port a line.`);
  }
  return servers.join(',');
}

/** Connections that close when idle, because an open one would keep the process from ending. */
class Servers {
  private readonly addresses: string;
  private readonly timeout: number;
  private client?: memjs.Client;
  private users = 0;
  private closing?: NodeJS.Timeout;

  constructor(addresses: string, timeout: number) {
    this.addresses = addresses;
    this.timeout = timeout;
  }

  async use<T>(action: string, uri: string, key: string, work: Work<T>): Promise<T> {
    clearTimeout(this.closing);
    this.users += 1;

    // memjs waits for ever on a connection that closes in the middle of an answer.
    let deadline: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      const error = (): Error => new Error(`no answer came in ${this.timeout} s`);
      deadline = setTimeout(() => reject(error()), this.timeout * 1000);
    });

    try {
      return await Promise.race([work(this.connect(), storableKey(key)), silence]);
    } catch (cause) {
      this.close();
      const reason = `memcached at ${this.addresses} failed: ${reasonOf(cause)}`;
      throw new LimpidError(`cannot ${action} ${uri}: ${reason}`, { cause });
    } finally {
      clearTimeout(deadline);
      this.users -= 1;
      if (this.users === 0) {
        this.closing = setTimeout(() => this.close(), IDLE_MS);
      }
    }
  }

  private connect(): memjs.Client {
    const options = {
      timeout: this.timeout,
      conntimeout: this.timeout,
      retries: 1,
      logger: { log() {} },
    };
    return (this.client ??= memjs.Client.create(this.addresses, options));
  }

  private close(): void {
    this.client?.close();
    this.client = undefined;
  }
}

/** A key that memcached would refuse is stored under its hash. */
function storableKey(key: string): string {
  const isStorable = key.length <= LONGEST_KEY && /^[!-~]+$/.test(key);
  return isStorable ? key : createHash('sha256').update(key).digest('hex');
}
