/** The steps of measuring a state dict that the coarse-to-fine networks have in common. */
import { isRecord, parseOptions } from '@limpid/core/registry';
import type { Architecture, Shapes } from '@limpid/core/weights';

import { type NetworkComponent, USUAL_MULTIPLE } from '../coarse-to-fine.js';
import type { FlowNetwork } from '../flow-network.js';
import { ALL_LEVELS } from '../parts/levels.js';
import { describeFlow } from './descriptor.js';

/** A part of a config, in MMFlow's spelling. */
export type Section = Record<string, unknown>;

export const FIRST_LAYER = 'encoder.layers.0.layers.0.conv';

interface Family {
  /** Its own type, then any others that a file of this layout may state. */
  readonly types: readonly NetworkComponent[];
  /** Layers whose weights every member has. */
  readonly layers: readonly string[];
  /** All that the shapes show. Defaults, which are the official configs', settle the rest. */
  readonly measure: (shapes: Shapes) => Section;
}

export function defineArchitecture({ types, layers, measure }: Family): Architecture<FlowNetwork> {
  const [own, ...others] = types;
  return {
    name: own.name,
    aliases: others.map(({ name }) => name),
    signature: layers.map((layer) => `${layer}.weight`),

    measure(shapes, { type: statedType, ...stated }) {
      const component = types.find(({ name }) => String(statedType).endsWith(name)) ?? own;
      const type = `${component.scope}.${component.name}`;
      const args = overlay(measure(shapes), stated);
      const options = parseOptions(component.options, args, { source: `as ${type}` });
      return {
        config: { type, ...args },
        descriptor: describeFlow(USUAL_MULTIPLE),
        create: () => component.create(options),
      };
    },
  };
}

/** A stated `corr_cfg` or the like is taken whole, since a measured one is partly a guess. */
function overlay(measured: Section, stated: Section): Section {
  const entries = Object.entries(stated).map(([key, said]) => {
    const found = Object.hasOwn(measured, key) ? measured[key] : undefined;
    const merges = isRecord(said) && isRecord(found) && !key.endsWith('_cfg');
    return [key, merges ? overlay(found, said) : (said ?? found ?? null)] as const;
  });
  return { ...measured, ...Object.fromEntries(entries) };
}

export interface Conv {
  readonly outputs: number;
  readonly inputs: number;
  readonly kernel: number;
}

/** Swap `inputs` and `outputs` for a transposed convolution. */
export function convAt(shapes: Shapes, layer: string): Conv {
  const [outputs, inputs, kernel] = shapes.of(`${layer}.weight`, 4);
  return { outputs, inputs, kernel };
}

/** The conv modules of a list. That each must fit the one before keeps a small file honest. */
export function convsOf(shapes: Shapes, list: string, count = shapes.lengthOf(list)): Conv[] {
  const convs = [convAt(shapes, `${list}.0.conv`)];
  for (let index = 1; index < count; index++) {
    const layer = `${list}.${index}.conv`;
    const { outputs, kernel } = convAt(shapes, layer);
    shapes.expect(`${layer}.weight`, [outputs, convs[index - 1].outputs, kernel, kernel]);
    convs.push(convAt(shapes, layer));
  }
  return convs;
}

export function outputsOf(convs: readonly Conv[]): number[] {
  return convs.map(({ outputs }) => outputs);
}

/** Batch normalisation is the only kind that shows all its settings in a state dict. */
export function measureNorm(shapes: Shapes, convModule: string): Section {
  return shapes.has(`${convModule}.bn.running_mean`) ? { norm_cfg: { type: 'BN' } } : {};
}

/** The levels, from coarse to fine, at which `decoders` has the given weight. */
export function levelsWith(shapes: Shapes, decoders: string, layer: string): string[] {
  const levels = ALL_LEVELS.filter((level) => shapes.has(`${decoders}.${level}.${layer}.weight`));
  if (levels.length === 0) {
    shapes.of(`${decoders}.level6.${layer}.weight`, 4);
  }
  return levels.reverse();
}

interface EncoderSection extends Section {
  readonly in_channels: number;
  readonly num_convs: readonly number[];
}

export function measureEncoder(shapes: Shapes, encoder: string): EncoderSection {
  const blocks = [convsOf(shapes, `${encoder}.layers.0.layers`)];
  for (let index = 1; index < shapes.lengthOf(`${encoder}.layers`); index++) {
    blocks.push(convsOf(shapes, `${encoder}.layers.${index}.layers`));
  }
  const oneOrEach = (values: number[]): number | number[] =>
    new Set(values).size === 1 ? values[0] : values;

  return {
    in_channels: blocks[0][0].inputs,
    out_channels: blocks.map((convs) => oneOrEach(outputsOf(convs))),
    num_convs: blocks.map(({ length }) => length),
    kernel_size: blocks.map((convs) => oneOrEach(convs.map(({ kernel }) => kernel))),
    ...measureNorm(shapes, `${encoder}.layers.0.layers.0`),
  };
}

/** The side of a square window with this many places, which `layer` is blamed for if it has none. */
export function sideOf(places: number, shapes: Shapes, layer: string): number {
  const side = Math.sqrt(places);
  return side % 2 === 1
    ? side
    : shapes.refuse(`${layer}.weight`, 'a channel for each place in a square of odd side');
}

/** The search that gives a cost volume this many channels. Shapes cannot tell the length of a step. */
export function searchOf(costs: number, shapes: Shapes, layer: string): Section {
  return { type: 'Correlation', max_displacement: (sideOf(costs, shapes, layer) - 1) / 2 };
}
