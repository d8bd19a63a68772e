import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

import { fileError, LimpidError } from '../../base/index.js';
import {
  HEADER_BYTES,
  HEADER_END,
  type LmdbDataFormat,
  MAGIC,
  META,
  META_PAGES,
  NO_PAGE,
  NODE,
  NODE_FLAG,
  PAGE_FLAG,
  PAGE_NUMBER_BYTES,
  TREE,
  TREE_FLAG,
} from './file-format.js';

const PAGE_SIZES = [512, 1024, 2048, 4096, 8192, 16384, 32768, 65536];
const DEEPEST_TREE = 32;
const MOST_KEPT_BYTES = 16 << 20;
const LARGEST_VALUE = 2 ** 31 - 1;
const OTHER_ORDERS = TREE_FLAG.reverseKeys | TREE_FLAG.duplicates | TREE_FLAG.integerKeys;

interface Page {
  bytes: Buffer;
  isLeaf: boolean;
  nodeCount: number;
}

/**
 * Reads the main database of a data.mdb that nobody is writing, in either data format.
 *
 * It takes no lock and maps no memory, so it works on a read-only disk and on any number of threads,
 * and a damaged file gives an error where a mapping would crash the process. Reads are synchronous:
 * from the system's cache, a page arrives sooner than the thread pool could be asked for it.
 */
export class LmdbReader {
  private readonly path: string;
  private readonly descriptor: number;
  private readonly fileSize: number;
  private readonly dataFormat: LmdbDataFormat;
  private readonly headerBytes: number;
  private readonly pageSize: number;
  private readonly root: number | undefined;
  private readonly entries: number;
  private readonly keptPages = new Map<number, Page>();

  constructor(path: string) {
    this.path = path;
    try {
      this.descriptor = openSync(path, 'r');
    } catch (cause) {
      throw fileError('read', path, cause);
    }

    try {
      this.fileSize = fstatSync(this.descriptor).size;
      this.dataFormat = this.detectFormat();
      this.headerBytes = HEADER_BYTES[this.dataFormat];

      const first = this.readAt(this.headerBytes, META.end);
      this.pageSize = first.readUInt32LE(META.freeTree + TREE.pageSize);
      this.expect(PAGE_SIZES.includes(this.pageSize), `its page size is ${this.pageSize}`);

      const tree = this.latestMeta(first).subarray(META.mainTree);
      if (tree.readUInt16LE(TREE.flags) & OTHER_ORDERS) {
        throw this.unsupported('duplicate, reversed or integer keys');
      }
      const root = tree.readBigUInt64LE(TREE.root);
      this.root = root === NO_PAGE ? undefined : Number(root);
      this.entries = Number(tree.readBigUInt64LE(TREE.entries));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  has(key: string): boolean {
    return this.findNode(Buffer.from(key)) !== undefined;
  }

  get(key: string): Uint8Array | undefined {
    const node = this.findNode(Buffer.from(key));
    return node && this.valueOf(node);
  }

  /** Every key, in the order of their bytes. */
  keys(): string[] {
    const keys: string[] = [];
    const visited = new Set<number>();
    const pending = this.root === undefined ? [] : [this.root];

    for (let number = pending.pop(); number !== undefined; number = pending.pop()) {
      this.expect(!visited.has(number), `page ${number} is in the tree twice`);
      visited.add(number);

      const page = this.readPage(number);
      const nodes = Array.from({ length: page.nodeCount }, (_, index) => this.nodeAt(page, index));
      if (page.isLeaf) {
        keys.push(...nodes.map((node) => keyOf(node).toString()));
      } else {
        pending.push(...nodes.map(childOf).reverse());
      }
    }
    this.expect(keys.length === this.entries, `it has ${keys.length} of ${this.entries} keys`);
    return keys;
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private detectFormat(): LmdbDataFormat {
    const start = this.readAt(0, Math.min(this.fileSize, HEADER_BYTES[2] + META.end));
    const format = ([1, 2] as const).find((candidate) => {
      const meta = start.subarray(HEADER_BYTES[candidate]);
      return meta.length >= META.end && meta.readUInt32LE(META.magic) === MAGIC;
    });
    if (format === undefined) {
      throw new LimpidError(
        `${this.path} is not an LMDB database from a 64-bit little-endian machine. ` +
          'Check that it was copied whole.',
      );
    }

    const version = start.readUInt16LE(HEADER_BYTES[format] + META.version);
    if (version !== format) {
      throw this.unsupported(`data format ${version}`);
    }
    return format;
  }

  private latestMeta(first: Buffer): Buffer {
    const second = this.readAt(this.pageSize + this.headerBytes, META.end);
    const age = (meta: Buffer): bigint => meta.readBigUInt64LE(META.transaction);
    return age(second) > age(first) ? second : first;
  }

  private findNode(key: Buffer): Buffer | undefined {
    let number = this.root;
    for (let depth = 0; number !== undefined; depth++) {
      this.expect(depth < DEEPEST_TREE, 'its pages form a loop');
      const page = this.keptPage(number);
      const node = this.lastNodeUpTo(page, key);
      if (page.isLeaf) {
        return keyOf(node).equals(key) ? node : undefined;
      }
      number = childOf(node);
    }
    return undefined;
  }

  /** The first node is never compared: in a branch it has no key and stands for all lower ones. */
  private lastNodeUpTo(page: Page, key: Buffer): Buffer {
    let low = 0;
    let high = page.nodeCount - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (keyOf(this.nodeAt(page, middle)).compare(key) <= 0) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return this.nodeAt(page, low);
  }

  private keptPage(number: number): Page {
    const page = this.keptPages.get(number) ?? this.readPage(number);
    if (this.keptPages.size * this.pageSize < MOST_KEPT_BYTES) {
      this.keptPages.set(number, page);
    }
    return page;
  }

  private readPage(number: number): Page {
    const bytes = this.readAt(number * this.pageSize, this.pageSize);
    const flags = bytes.readUInt16LE(this.headerBytes - HEADER_END.flags);
    const lowerBound = bytes.readUInt16LE(this.headerBytes - HEADER_END.lowerBound);
    const nodeCount = (this.offsetBase + lowerBound - this.headerBytes) >> 1;

    this.expect(
      number >= META_PAGES &&
        bytes.readUIntLE(0, PAGE_NUMBER_BYTES) === number &&
        (flags & (PAGE_FLAG.branch | PAGE_FLAG.leaf)) !== 0 &&
        nodeCount > 0 &&
        nodeCount * NODE.key < this.pageSize,
      `page ${number} is not a page of its tree`,
    );
    return { bytes, isLeaf: (flags & PAGE_FLAG.leaf) !== 0, nodeCount };
  }

  /** Offsets within a page count from its start in format 1, and from its header's end in 2. */
  private get offsetBase(): number {
    return this.dataFormat === 1 ? 0 : this.headerBytes;
  }

  /** The bytes from a node's start to its page's end, which are known to hold its key. */
  private nodeAt({ bytes }: Page, index: number): Buffer {
    const node = bytes.subarray(this.offsetBase + bytes.readUInt16LE(this.headerBytes + 2 * index));
    this.expect(
      node.length >= NODE.key && node.length >= NODE.key + node.readUInt16LE(NODE.keySize),
      'a key runs past its page',
    );
    return node;
  }

  private valueOf(node: Buffer): Uint8Array {
    const size = node.readUInt32LE(NODE.valueSize);
    const flags = node.readUInt16LE(NODE.flags);
    const data = node.subarray(NODE.key + node.readUInt16LE(NODE.keySize));
    if (flags & ~NODE_FLAG.overflow) {
      throw this.unsupported('named databases');
    }

    const isOverflow = flags === NODE_FLAG.overflow;
    this.expect(
      data.length >= (isOverflow ? PAGE_NUMBER_BYTES : size),
      'a value runs past its page',
    );
    if (!isOverflow) {
      return new Uint8Array(data.subarray(0, size));
    }

    const number = data.readUIntLE(0, PAGE_NUMBER_BYTES);
    const header = this.readAt(number * this.pageSize, this.headerBytes);
    const pages = header.readUInt32LE(this.headerBytes - HEADER_END.overflowCount);
    this.expect(
      header.readUIntLE(0, PAGE_NUMBER_BYTES) === number &&
        size <= Math.min(pages * this.pageSize - this.headerBytes, LARGEST_VALUE),
      `page ${number} does not hold the value that it should`,
    );
    return new Uint8Array(this.readAt(number * this.pageSize + this.headerBytes, size).buffer);
  }

  /** The result has its `ArrayBuffer` to itself. */
  private readAt(position: number, length: number): Buffer {
    this.expect(position + length <= this.fileSize, 'it ends too early');
    const bytes = Buffer.allocUnsafeSlow(length);

    for (let done = 0, count; done < length; done += count) {
      try {
        count = readSync(this.descriptor, bytes, done, length - done, position + done);
      } catch (cause) {
        throw fileError('read', this.path, cause);
      }
      this.expect(count > 0, 'it ends too early');
    }
    return bytes;
  }

  private expect(condition: boolean, otherwise: string): void {
    if (!condition) {
      throw new LimpidError(`${this.path} is damaged: ${otherwise}. Copy or create it again.`);
    }
  }

  private unsupported(feature: string): LimpidError {
    return new LimpidError(
      `${this.path} uses ${feature}. Limpid reads databases of plain keys and values ` +
        'in data formats 1 and 2.',
    );
  }
}

function keyOf(node: Buffer): Buffer {
  return node.subarray(NODE.key, NODE.key + node.readUInt16LE(NODE.keySize));
}

function childOf(node: Buffer): number {
  return node.readUIntLE(0, PAGE_NUMBER_BYTES);
}
