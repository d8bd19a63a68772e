import type { AnyModule, Module } from '../nn/index.js';
import type { ComponentConfig } from '../registry/index.js';
import type { Shapes } from './shapes.js';

/** What the code round a network must know to run it on any input. */
export interface Descriptor {
  readonly task: string;
  /** The output's size over the input's. */
  readonly scale: number;
  readonly inputChannels: number;
  readonly outputChannels: number;
  /** The side of its images, for a network that makes them from noise. */
  readonly outputSize?: number;
  /** The input's sides must be multiples of this. */
  readonly sizeMultiple: number;
  /** In input pixels: a good side for a tile, or 0 for none, and its context on each side. */
  readonly tiling: { readonly size: number; readonly overlap: number };
}

export interface Measurement<Network extends AnyModule = Module> {
  /** The network as a config would name it: `{ type, ...args }`, in snake_case. */
  readonly config: ComponentConfig;
  readonly descriptor: Descriptor;
  create(): Network;
}

/** Turns a key as another project spells it into ours. */
export type KeyMap = (key: string) => string;

/** A family of networks that can be told, and sized, from a state dict alone. */
export interface Architecture<Network extends AnyModule = Module> {
  /** Its `type` in a config, without the scope. */
  readonly name: string;
  /** What other projects call it. */
  readonly aliases?: readonly string[];
  /**
   * Keys that every member has, and that together no other architecture has. A `*` stands for any
   * one part of a key. Where a state dict fits several architectures, the first listed takes it.
   */
  readonly signature: readonly string[];
  /** Other spellings of its keys, tried in turn. */
  readonly keyMaps?: readonly KeyMap[];
  /** Whether its files may hold keys that the network lacks, which are then left out. */
  readonly hasSpareKeys?: boolean;
  /** False for one that is known only so that `measure` can say why it is of no use alone. */
  readonly isRunnable?: boolean;

  /**
   * Reads the network's sizes from the shapes. `stated` is the config saved with the weights, or
   * empty, and settles what shapes cannot tell. If nothing settles it, throw a LimpidError.
   */
  measure(shapes: Shapes, stated: Readonly<Record<string, unknown>>): Measurement<Network>;
}
