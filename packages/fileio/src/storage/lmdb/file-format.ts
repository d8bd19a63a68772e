// The layout of data.mdb on a 64-bit little-endian machine.
//
// The file is an array of pages. The first two are meta pages, and the one with the later
// transaction gives the root of a B+ tree. A branch or leaf page has a header, then the 16-bit
// offsets of its nodes in key order. A value too large for a leaf lies on a run of overflow pages.

/** 1 is what py-lmdb and the LMDB 0.9 tools use. 2 is what the `lmdb` npm package uses. */
export type LmdbDataFormat = 1 | 2;

export const DATA_FILE = 'data.mdb';
export const MAGIC = 0xbeefc0de;
export const NO_PAGE = 0xffff_ffff_ffff_ffffn;
export const META_PAGES = 2;
export const LONGEST_KEY = 511;

/** Format 2 adds a transaction number to the page header. */
export const HEADER_BYTES: Readonly<Record<LmdbDataFormat, number>> = { 1: 16, 2: 24 };

/** Offsets back from the end of a page's header. An overflow page has a count in place of bounds. */
export const HEADER_END = { flags: 6, lowerBound: 4, upperBound: 2, overflowCount: 4 };
export const PAGE_FLAG = { branch: 1, leaf: 2, overflow: 4, meta: 8 };

/** Offsets from the end of a meta page's header. */
export const META = {
  magic: 0,
  version: 4,
  mapSize: 16,
  freeTree: 24,
  mainTree: 72,
  lastPage: 120,
  transaction: 128,
  end: 136,
};

/** Offsets in a tree's record. Only the tree of free pages holds the page size. */
export const TREE = {
  pageSize: 0,
  flags: 4,
  depth: 6,
  branchPages: 8,
  leafPages: 16,
  overflowPages: 24,
  entries: 32,
  root: 40,
};
export const TREE_FLAG = { reverseKeys: 2, duplicates: 4, integerKeys: 8 };

/** Offsets in a node. A branch node has a 48-bit page number in place of size and flags. */
export const NODE = { valueSize: 0, flags: 4, keySize: 6, key: 8 };
export const NODE_FLAG = { overflow: 1 };
export const PAGE_NUMBER_BYTES = 6;
