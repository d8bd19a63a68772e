import { LimpidError } from '@limpid/fileio/base';
import { type Checkpoint, readCheckpoint } from '@limpid/fileio/checkpoint';
import { useBackend } from '@limpid/ops';

import { formatTable, type JsonFlag, printResult, type TaskPackage } from '../command-kit/index.js';
import type { ComponentConfig } from '../registry/index.js';
import { buildNetwork } from '../weights/files.js';
import type { Descriptor } from '../weights/index.js';
import { formatShape } from '../weights/mismatch.js';

const TENSORS_SHOWN = 12;
const LONGEST_TEXT_SHOWN = 200;

export interface InspectFlags extends JsonFlag {
  readonly tensors?: boolean;
}

interface NetworkFacts {
  readonly architecture: string;
  readonly prefix: string;
  readonly parameters: number;
  readonly config: ComponentConfig;
  readonly descriptor: Descriptor;
}

/** A file that holds tensors is always described. That no network fits them is one more fact. */
export async function inspect(
  file: string,
  tasks: readonly TaskPackage[],
  flags: InspectFlags,
): Promise<void> {
  const checkpoint = await readCheckpoint(file);
  const { format, metadata } = checkpoint;
  const { network = null, problem = null } = await tryNetwork(checkpoint, file, tasks);
  const tensors = Array.from(checkpoint.tensors, ([name, { dtype, shape }]) => {
    return { name, dtype, shape };
  });

  const values = [...checkpoint.tensors.values()].reduce((sum, { data }) => sum + data.length, 0);
  const facts = [
    ['format', format],
    ['tensors', `${count(tensors.length)}, with ${count(values)} values`],
    ...(network ? networkRows(network) : [['network', 'none that can be run']]),
    ...Object.entries(metadata).map(([key, text]) => ['metadata', `${key}: ${text}`]),
  ];

  const shown = flags.tensors ? tensors : tensors.slice(0, TENSORS_SHOWN);
  const hidden = tensors.length - shown.length;
  const listing = shown.map(({ name, dtype, shape }) => [name, dtype, formatShape(shape)]);
  const paragraphs = [
    formatTable(facts.map((row) => row.map(printable))),
    problem?.replace(/\p{Cc}/gu, ' '),
    formatTable(listing.map((row) => row.map(printable))) +
      (hidden > 0 ? `\nand ${count(hidden)} more, which --tensors lists` : ''),
  ];

  const result = { file, format, network, problem, metadata, tensors };
  printResult(flags, result, paragraphs.filter(Boolean).join('\n\n'));
}

async function tryNetwork(
  checkpoint: Checkpoint,
  source: string,
  tasks: readonly TaskPackage[],
): Promise<{ network?: NetworkFacts; problem?: string }> {
  const architectures = (await Promise.all(tasks.map((task) => task.loadArchitectures()))).flat();
  await useBackend();

  try {
    const loaded = buildNetwork(checkpoint, architectures, { source });
    const { architecture, prefix, config, descriptor } = loaded;
    const variables = [...loaded.network.namedParameters().values()];
    const parameters = variables.reduce((sum, { size }) => sum + size, 0);
    loaded.network.dispose();
    return { network: { architecture: architecture.name, prefix, parameters, config, descriptor } };
  } catch (error) {
    if (error instanceof LimpidError) {
      return { problem: error.message };
    }
    throw error;
  }
}

function networkRows(network: NetworkFacts): string[][] {
  const { type, ...options } = network.config;
  const settings = Object.entries(options).map(
    ([key, value]) => `${key}: ${JSON.stringify(value)}`,
  );

  return [
    ['network', `${type}, with ${count(network.parameters)} parameters`],
    ...(network.prefix ? [['found under', network.prefix.slice(0, -1)]] : []),
    ['options', settings.join(', ')],
    ...descriptorRows(network.descriptor),
  ];
}

function descriptorRows(descriptor: Descriptor): string[][] {
  const { task, scale, inputChannels, outputChannels, outputSize, sizeMultiple, tiling } =
    descriptor;
  if (outputSize !== undefined) {
    return [['task', `${task}, ${outputSize}×${outputSize} pixels of ${outputChannels} channels`]];
  }

  return [
    ['task', `${task}, scale ${scale}, ${inputChannels} channels in and ${outputChannels} out`],
    ['input sides', sizeMultiple === 1 ? 'any' : `brought up to a multiple of ${sizeMultiple}`],
    ['tiles', tiling.size ? `${tiling.size} pixels, with ${tiling.overlap} of context` : 'none'],
  ];
}

function count(value: number): string {
  return value.toLocaleString('en');
}

/** Names come from the file, so they may be long or hold a terminal's control codes. */
function printable(text: string): string {
  const line = text.slice(0, LONGEST_TEXT_SHOWN).replace(/\p{Cc}/gu, ' ');
  return text.length > LONGEST_TEXT_SHOWN ? `${line}…` : line;
}
