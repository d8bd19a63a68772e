// Writes a new data.mdb in the format that py-lmdb opens, which the prebuilt `lmdb` package cannot.
// Large values go to the file as they come. The tree is then built over their keys, leaves first.
import { type FileHandle, open } from 'node:fs/promises';

import {
  HEADER_BYTES,
  HEADER_END,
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

const PAGE_SIZE = 4096;
const HEADER = HEADER_BYTES[1];
const OFFSET_BYTES = 2;
/** LMDB's own limit, which leaves room for two nodes on every page. */
const LARGEST_NODE = (PAGE_SIZE - HEADER) / 2 - OFFSET_BYTES;

/** A key, with what follows it in a leaf or the page that it leads to from a branch. */
type Node = { key: Buffer } & (
  { size: number; flags: number; data: Uint8Array } | { child: number }
);

export async function writeFormat1(
  path: string,
  entries: AsyncIterable<readonly [Buffer, Uint8Array]>,
): Promise<void> {
  const file = await open(path, 'w');
  try {
    const pages = new PageAppender(file);
    await file.appendFile(Buffer.alloc(META_PAGES * PAGE_SIZE));

    const nodes: Node[] = [];
    for await (const [key, value] of entries) {
      nodes.push(await leafNode(pages, key, value));
    }
    nodes.sort((a, b) => a.key.compare(b.key));

    const tree = await appendTree(pages, nodes);
    for (let number = 0; number < META_PAGES; number++) {
      await file.write(metaPage(number, tree, pages.count), 0, PAGE_SIZE, number * PAGE_SIZE);
    }
    await file.datasync();
  } finally {
    await file.close();
  }
}

class PageAppender {
  count = META_PAGES;
  private readonly file: FileHandle;

  constructor(file: FileHandle) {
    this.file = file;
  }

  /** Completes the header of a page, or of a run of them, and returns its number. */
  async append(bytes: Buffer, flags: number): Promise<number> {
    const number = this.count;
    this.count += bytes.length / PAGE_SIZE;
    await this.file.appendFile(withHeader(bytes, number, flags));
    return number;
  }
}

async function leafNode(pages: PageAppender, key: Buffer, value: Uint8Array): Promise<Node> {
  const size = value.length;
  if (NODE.key + key.length + size <= LARGEST_NODE) {
    return { key, size, flags: 0, data: Uint8Array.from(value) };
  }

  const count = Math.ceil((HEADER + size) / PAGE_SIZE);
  const run = Buffer.alloc(count * PAGE_SIZE);
  run.writeUInt32LE(count, HEADER - HEADER_END.overflowCount);
  run.set(value, HEADER);

  const data = Buffer.alloc(8);
  data.writeUIntLE(await pages.append(run, PAGE_FLAG.overflow), 0, PAGE_NUMBER_BYTES);
  return { key, size, flags: NODE_FLAG.overflow, data };
}

/** Appends the pages of a tree over sorted `leaves`, and returns the tree's record. */
async function appendTree(pages: PageAppender, leaves: Node[]): Promise<Buffer> {
  const firstPage = pages.count;
  const levelSizes: number[] = [];

  let nodes = leaves;
  while (nodes.length > (levelSizes.length === 0 ? 0 : 1)) {
    const flags = levelSizes.length === 0 ? PAGE_FLAG.leaf : PAGE_FLAG.branch;
    const parents: Node[] = [];
    for (const group of groupIntoPages(nodes)) {
      parents.push({ key: group[0].key, child: await pages.append(treePage(group), flags) });
    }
    levelSizes.push(parents.length);
    nodes = parents;
  }

  const leafPages = levelSizes[0] ?? 0;
  const tree = Buffer.alloc(META.mainTree - META.freeTree);
  tree.writeUInt16LE(levelSizes.length, TREE.depth);
  tree.writeBigUInt64LE(BigInt(pages.count - firstPage - leafPages), TREE.branchPages);
  tree.writeBigUInt64LE(BigInt(leafPages), TREE.leafPages);
  tree.writeBigUInt64LE(BigInt(firstPage - META_PAGES), TREE.overflowPages);
  tree.writeBigUInt64LE(BigInt(leaves.length), TREE.entries);
  tree.writeBigUInt64LE(leaves.length === 0 ? NO_PAGE : BigInt(pages.count - 1), TREE.root);
  return tree;
}

function groupIntoPages(nodes: Node[]): Node[][] {
  const groups: Node[][] = [];
  let room = 0;
  for (const node of nodes) {
    const bytes = nodeBytes(node) + OFFSET_BYTES;
    if (bytes > room) {
      groups.push([]);
      room = PAGE_SIZE - HEADER;
    }
    groups[groups.length - 1].push(node);
    room -= bytes;
  }

  // LMDB asserts that a branch has two children. A full one has at least seven, so it can spare one.
  const [previous, last] = groups.slice(-2);
  if (last?.length === 1 && 'child' in last[0]) {
    last.unshift(...previous.splice(-1));
  }
  return groups;
}

function nodeBytes(node: Node): number {
  const bytes = NODE.key + node.key.length + ('child' in node ? 0 : node.data.length);
  return bytes + (bytes % 2);
}

/** Offsets grow from the page's start and nodes from its end. */
function treePage(nodes: Node[]): Buffer {
  const page = Buffer.alloc(PAGE_SIZE);
  let start = PAGE_SIZE;

  nodes.forEach((given, index) => {
    const node = index === 0 && 'child' in given ? { ...given, key: Buffer.alloc(0) } : given;
    start -= nodeBytes(node);
    page.writeUInt16LE(start, HEADER + OFFSET_BYTES * index);
    page.writeUInt16LE(node.key.length, start + NODE.keySize);
    page.set(node.key, start + NODE.key);

    if ('child' in node) {
      page.writeUIntLE(node.child, start, PAGE_NUMBER_BYTES);
    } else {
      page.writeUInt32LE(node.size, start + NODE.valueSize);
      page.writeUInt16LE(node.flags, start + NODE.flags);
      page.set(node.data, start + NODE.key + node.key.length);
    }
  });
  page.writeUInt16LE(HEADER + OFFSET_BYTES * nodes.length, HEADER - HEADER_END.lowerBound);
  page.writeUInt16LE(start, HEADER - HEADER_END.upperBound);
  return page;
}

function metaPage(number: number, mainTree: Buffer, pageCount: number): Buffer {
  const page = Buffer.alloc(PAGE_SIZE);
  const meta = page.subarray(HEADER);
  meta.writeUInt32LE(MAGIC, META.magic);
  meta.writeUInt32LE(1, META.version);
  meta.writeBigUInt64LE(BigInt(pageCount * PAGE_SIZE), META.mapSize);
  meta.writeUInt32LE(PAGE_SIZE, META.freeTree + TREE.pageSize);
  meta.writeUInt16LE(TREE_FLAG.integerKeys, META.freeTree + TREE.flags);
  meta.writeBigUInt64LE(NO_PAGE, META.freeTree + TREE.root);
  meta.set(mainTree, META.mainTree);
  meta.writeBigUInt64LE(BigInt(pageCount - 1), META.lastPage);
  // LMDB finds a transaction's meta page by the parity of its number.
  meta.writeBigUInt64LE(BigInt(number), META.transaction);
  return withHeader(page, number, PAGE_FLAG.meta);
}

function withHeader(page: Buffer, number: number, flags: number): Buffer {
  page.writeUIntLE(number, 0, PAGE_NUMBER_BYTES);
  page.writeUInt16LE(flags, HEADER - HEADER_END.flags);
  return page;
}
