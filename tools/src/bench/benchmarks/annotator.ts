import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, linkSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';

import { type ImageSet, imageSetAt, labelPath, writeLabelFile } from '@limpid/hggt/labels';
import type { Page } from 'playwright-core';

import { launchChromium } from '../../../setup/chromium.js';
import type { Benchmark } from '../benchmark.js';
import { inCheckout, LIMPID_BIN } from '../checkout.js';

/** Of HGGT's patch size, 512 × 512. */
const PHOTO = inCheckout('test-data/photos/astronaut.png');
/** Far less than a person takes over a set. */
const LOOK_MS = 300;
/** Chromium goes on starting up after it answers, and a user's browser is open already. */
const SETTLE_MS = 3000;

/** Runs in the page. It notes the time of each Enter, and of the first frame of each set. */
const RECORDER = `
  const now = () => performance.timeOrigin + performance.now();
  let shown, pressedAt, resolve;
  addEventListener('keydown', ({ key }) => {
    if (key === 'Enter') {
      pressedAt = now();
      expectSet();
    }
  }, true);
  const expectSet = () => (window.nextSet = new Promise((given) => (resolve = given)));
  expectSet();
  new MutationObserver(() => {
    const name = document.querySelector('h1')?.textContent;
    if (name !== shown) {
      shown = name;
      requestAnimationFrame(() => setTimeout(() => resolve({ pressedAt, drawnAt: now() })));
    }
  }).observe(document, { subtree: true, childList: true, characterData: true });`;

interface Timing {
  readonly pressedAt: number;
  readonly drawnAt: number;
}

export const annotator: Benchmark = {
  name: 'annotator',
  async *run({ quick, folder }) {
    const [sets, steps] = quick ? [20, 3] : [20_000, 40];
    await writeSets(folder, sets);

    const browser = await launchChromium();
    try {
      const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
      await page.addInitScript(RECORDER);
      await setTimeout(quick ? 0 : SETTLE_MS);
      const title = `the annotator on ${sets} sets of 512 × 512`;
      yield { title, figures: await timeLabelling(page, folder, steps) };
    } finally {
      await browser.close();
    }
  },
};

async function timeLabelling(
  page: Page,
  folder: string,
  steps: number,
): Promise<Record<string, number>> {
  const startedAt = Date.now();
  const server = spawn(process.execPath, [LIMPID_BIN, 'annotate', folder, '--port', '0'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(server, 'exit');

  try {
    const [url] = (await Promise.race([
      once(createInterface(server.stdout), 'line'),
      ended,
    ])) as unknown[];
    if (typeof url !== 'string') {
      throw new Error('limpid annotate ended before it served; see above.');
    }
    const servedAt = Date.now();
    await page.goto(`${url}?person=A`, { waitUntil: 'commit' });
    const first = await page.evaluate<Timing>('nextSet');

    const times: number[] = [];
    while (times.length < steps) {
      await setTimeout(LOOK_MS);
      for (const key of ['p', 's', 'n', 'p', 'Enter']) {
        await page.keyboard.press(key, { delay: 20 });
      }
      const { pressedAt, drawnAt } = await page.evaluate<Timing>('nextSet');
      times.push(drawnAt - pressedAt);
    }

    times.sort((a, b) => a - b);
    return {
      'command to address, s': (servedAt - startedAt) / 1000,
      'command to first set on screen, s': (first.drawnAt - startedAt) / 1000,
      'Enter to next set on screen, median, ms': times[Math.floor(steps / 2)],
      'Enter to next set on screen, slowest, ms': times[steps - 1],
    };
  } finally {
    server.kill();
    await ended;
  }
}

/** B and C have labelled every set, and A half of them. Hard links spare 80 GB. */
async function writeSets(folder: string, count: number): Promise<void> {
  const setAt = (index: number): ImageSet => imageSetAt(folder, `${index % 1600}-${index}-0`);
  const picturesOf = ({ original, versions }: ImageSet): string[] => [original, ...versions];
  const labelsOf = (set: ImageSet): string[] =>
    ['B', 'C', 'A'].map((person) => labelPath(join(folder, 'labels'), person, set.name));

  const first = setAt(0);
  for (const path of picturesOf(first)) {
    mkdirSync(dirname(path), { recursive: true });
    copyFileSync(PHOTO, path);
  }
  for (const path of labelsOf(first)) {
    const labels = ['Positive', 'Similar', 'Negative', 'Positive'] as const;
    await writeLabelFile(path, first, { labels, start: new Date(0), end: new Date(20_000) });
  }

  const sources = [...picturesOf(first), ...labelsOf(first)];
  for (let index = 1; index < count; index++) {
    const set = setAt(index);
    const paths = [...picturesOf(set), ...labelsOf(set).slice(0, index % 2 === 0 ? 3 : 2)];
    paths.forEach((path, place) => linkSync(sources[place], path));
  }
}
