import { stat } from 'node:fs/promises';
import { basename } from 'node:path';

import { formatTable, type JsonFlag, printResult, ProgressBar } from '@limpid/core/command-kit';
import { fileError, LimpidError, listSome } from '@limpid/fileio/base';
import { listImageGroups, readStoredImage } from '@limpid/fileio/storage';

import { psnr } from '../psnr.js';
import type { ScoreOptions } from '../scored-pair.js';
import { ssim } from '../ssim.js';

export interface MetricsFlags extends JsonFlag {
  readonly yChannel?: boolean;
  readonly cropBorder: number;
  readonly suffix?: string;
  readonly csv?: boolean;
}

interface FilePair {
  readonly name: string;
  readonly pred: string;
  readonly gt: string;
}

interface Scores {
  readonly psnr: number;
  readonly ssim: number;
}

type Row = FilePair & Scores;

export async function runMetrics(pred: string, gt: string, flags: MetricsFlags): Promise<void> {
  const { cropBorder, yChannel = false } = flags;
  const pairs = await findPairs(pred, gt, flags.suffix);
  const images = await scoreAll(pairs, { cropBorder, luma: yChannel });

  const meanOf = (key: keyof Scores): number =>
    images.reduce((sum, row) => sum + row[key], 0) / images.length;
  const mean = { psnr: meanOf('psnr'), ssim: meanOf('ssim') };
  const text = flags.csv ? toCsv(images) : toTable(images, mean);
  printResult(flags, { channel: yChannel ? 'y' : 'rgb', cropBorder, mean, images }, text);
}

async function findPairs(pred: string, gt: string, suffix = ''): Promise<FilePair[]> {
  const predIsFolder = await isFolder(pred);
  if (predIsFolder !== (await isFolder(gt))) {
    const [folder, file] = predIsFolder ? [pred, gt] : [gt, pred];
    throw new LimpidError(
      `${folder} is a folder but ${file} is a file. Give two files or two folders.`,
    );
  }

  if (!predIsFolder) {
    if (suffix !== '') {
      throw new LimpidError('--suffix pairs the files of two folders. Two files need none.');
    }
    return [{ name: basename(pred), pred, gt }];
  }

  const groups = await listImageGroups([{ root: gt }, { root: pred, template: `{}${suffix}` }], {
    recursive: true,
  });
  return groups.map(({ key, paths }) => ({ name: key, pred: paths[1], gt: paths[0] }));
}

async function isFolder(path: string): Promise<boolean> {
  try {
    return (await stat(path)).isDirectory();
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** A mean over some of the images would pass for the whole set's, so any failure fails them all. */
async function scoreAll(pairs: readonly FilePair[], options: ScoreOptions): Promise<Row[]> {
  const progress = new ProgressBar('Scoring');
  const rows: Row[] = [];
  const faults: string[] = [];

  for (const [index, pair] of pairs.entries()) {
    try {
      const [prediction, target] = await Promise.all(
        [pair.pred, pair.gt].map((path) => readStoredImage(path)),
      );
      rows.push({
        ...pair,
        psnr: psnr(prediction, target, options),
        ssim: ssim(prediction, target, options),
      });
    } catch (error) {
      if (!(error instanceof LimpidError)) {
        throw error;
      }
      faults.push(`${pair.pred} against ${pair.gt}: ${error.message}`);
    }
    progress.update(index + 1, pairs.length);
  }
  progress.clear();

  if (faults.length > 0) {
    throw new LimpidError(`cannot score${listSome(faults.map((fault) => `\n  ${fault}`))}`);
  }
  return rows;
}

function toTable(images: readonly Row[], mean: Scores): string {
  const rows = images.length > 1 ? [...images, { name: 'mean', ...mean }] : images;
  const cells = rows.map((row) => [row.name, row.psnr.toFixed(2), row.ssim.toFixed(4)]);
  return formatTable([['image', 'PSNR (dB)', 'SSIM'], ...cells]);
}

function toCsv(images: readonly Row[]): string {
  const lines = images.map((row) => `${csvText(row.name)},${row.psnr},${row.ssim}`);
  return ['image,psnr,ssim', ...lines].join('\n');
}

/** An apostrophe keeps a spreadsheet from running a name such as `=1+1` as a formula. */
function csvText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
