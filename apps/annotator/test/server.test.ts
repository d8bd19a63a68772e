import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

import { describe, expect, onTestFinished, test } from 'vitest';

import { sharp } from '#test-support/images';
import { rawRequest } from '#test-support/raw-request';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { serveLimpid } from '#test-support/serve-limpid';

import { startAnnotator } from '../src/server/start-annotator.js';
import { versionOrder } from '../src/server/version-order.js';
import {
  flatPicture,
  labelFile,
  savedLabels,
  writeFlatSets,
  writeUpstreamLabel,
} from './flat-sets.js';

const MIXED = ['Positive', 'Similar', 'Negative', 'Positive'];
const NEGATIVE = Array(4).fill('Negative');

function clientOf(url: string) {
  const get = async (path) => (await fetch(new URL(`api/${path}`, url))).json();
  const upcoming = async (person) => (await get(`people/${person}/queue`)).upcoming;
  const save = async (person, { id }, body = {}) => {
    const response = await fetch(new URL(`api/people/${person}/labels/${id}`, url), {
      method: 'PUT',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ labels: MIXED, seconds: 7, ...body }),
    });
    return { status: response.status, ...(await response.json()) };
  };
  return { url, get, upcoming, save };
}

async function serve(folder: string) {
  const notices = [];
  const server = await startAnnotator(folder, { port: 0, onNotice: (text) => notices.push(text) });
  onTestFinished(server.close);
  return { ...clientOf(server.url), notices };
}

const namesOf = (sets) => sets.map(({ name }) => name);

describe('labels', () => {
  test("a saved set is HGGT's JSON, and leaves only its own person's queue", async () => {
    const folder = await writeFlatSets(['10-0-0', '2-0-0']);
    const { upcoming, save, get } = await serve(folder);
    const [first] = await upcoming('A');

    const answer = await save('A', first, { seconds: 41.6 });

    const file = labelFile(folder, 'A', '2-0-0');
    expect(file).toEqual({
      Picture_1: { Name: '2-0-0.png', File: 'original', Label: null },
      Picture_2: { Name: '2-0-0_01.png', File: '01', Label: 'Positive' },
      Picture_3: { Name: '2-0-0_02.png', File: '02', Label: 'Similar' },
      Picture_4: { Name: '2-0-0_03.png', File: '03', Label: 'Negative' },
      Picture_5: { Name: '2-0-0_04.png', File: '04', Label: 'Positive' },
      Time_cost: { Start: expect.any(String), End: expect.any(String), Total: 42 },
    });
    expect(Date.parse(file.Time_cost.End) - Date.parse(file.Time_cost.Start)).toBe(42_000);
    expect(answer.progress).toEqual({ done: 1, total: 2, seconds: 42 });
    expect(namesOf(await upcoming('A'))).toEqual(['10-0-0']);
    expect(namesOf(await upcoming('B'))).toEqual(['2-0-0', '10-0-0']);
    expect(await get('folder')).toMatchObject({ sets: 2, people: [{ name: 'A', done: 1 }] });
  });

  test("the original's training set opens with its labels and their time", async () => {
    const folder = scratchFolder();
    await writeFlatSets(['a', 'b', 'c'], join(folder, 'images', '0-20193'));
    const labels = join(folder, 'labels', '0-20193', 'A');
    writeUpstreamLabel(labels, 'a', NEGATIVE);
    writeUpstreamLabel(labels, 'c', MIXED);
    const { upcoming, get, save } = await serve(folder);

    expect((await get('people/A/audit')).progress).toEqual({ done: 2, total: 3, seconds: 60 });
    await save('A', ...(await upcoming('A')));
    expect(readdirSync(labels)).toEqual(['a.json', 'b.json', 'c.json']);

    const history = [await get('people/A/previous')];
    while (history.at(-1) !== null) {
      history.push(await get(`people/A/previous?before=${history.at(-1).id}`));
    }
    expect(history).toMatchObject([
      { name: 'b' },
      { name: 'c' },
      { name: 'a', saved: { labels: NEGATIVE, seconds: 30 } },
      null,
    ]);
  });

  test('each group of a regrouped folder keeps its own labels, even for equal names', async () => {
    const folder = scratchFolder();
    await writeFlatSets(['a'], join(folder, '01_subdir', 'images0-1'));
    await writeFlatSets(['a'], join(folder, '02_subdir', 'images1-2'));
    const { upcoming, save } = await serve(folder);

    await save('A', (await upcoming('A'))[1]);

    expect(readdirSync(join(folder, '02_subdir', 'labels1-2', 'A'))).toEqual(['a.json']);
    expect(readdirSync(join(folder, '01_subdir'))).toEqual(['images0-1']);
  });

  test('labels are replaced only by someone who saw them, whichever process wrote them', async () => {
    const folder = await writeFlatSets(['a', 'b']);
    const [one, other] = [await serve(folder), await serve(folder)];
    const [a, b] = await one.upcoming('A');

    await one.save('A', a);
    expect(await other.save('A', a, { labels: NEGATIVE })).toMatchObject({
      status: 409,
      error: expect.stringContaining('a was labelled as A in another window'),
    });
    expect(savedLabels(folder, 'A', 'a')).toEqual(MIXED);
    expect(await one.save('A', a)).toMatchObject({
      status: 200,
      progress: { done: 1, seconds: 7 },
    });
    await other.save('A', a, { labels: NEGATIVE, replaces: MIXED });
    expect(savedLabels(folder, 'A', 'a')).toEqual(NEGATIVE);

    const race = await Promise.all([one.save('A', b), one.save('A', b, { labels: NEGATIVE })]);
    expect(race.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(savedLabels(folder, 'A', 'b')).toEqual(race[0].status === 200 ? MIXED : NEGATIVE);
    expect(await other.upcoming('A')).toEqual([]);
  });

  test('a name in other capitals is the same person', async () => {
    const folder = await writeFlatSets(['a']);
    writeUpstreamLabel(join(folder, 'labels', 'Zoë'), 'a', MIXED);
    const { upcoming, get } = await serve(folder);

    expect(await get(`person?name=${'zoë'.normalize('NFD')}`)).toBe('Zoë');
    expect(await upcoming('ZOË')).toEqual([]);
  });

  test('each of the 24 orders comes about as often, and people get different ones', () => {
    const names = Array.from({ length: 4800 }, (_, index) => `photo-${index}-0`);
    const [a, b] = ['A', 'B'].map((who) => names.map((name) => versionOrder(who, name).join('')));
    const counts = [...new Set(a)].map((order) => a.filter((other) => other === order).length);

    // 200 are expected of each count, with a standard deviation of 14.
    expect(counts).toHaveLength(24);
    for (const count of [...counts, a.filter((order, index) => order === b[index]).length]) {
      expect(Math.abs(count - 200)).toBeLessThan(56);
    }
  });

  test('a kill while two people save loses no confirmed label and leaves no half file', async () => {
    const names = Array.from({ length: 12 }, (_, index) => `set-${index}`);
    const folder = await writeFlatSets(names);
    const server = await serveLimpid(['annotate', folder]);
    const { upcoming, save } = clientOf(server.url);

    const confirmed = [];
    const work = async (person, labels) => {
      for (;;) {
        const [set] = await upcoming(person);
        expect((await save(person, set, { labels })).status).toBe(200);
        if (confirmed.push([person, set.name, labels]) === 9) {
          await server.stop('SIGKILL');
        }
      }
    };
    await Promise.allSettled([work('A', MIXED), work('B', NEGATIVE)]);

    expect(confirmed.length).toBeGreaterThanOrEqual(9);
    const restarted = await serve(folder);
    for (const [person, name, labels] of confirmed) {
      expect(savedLabels(folder, person, name)).toEqual(labels);
      expect(namesOf(await restarted.upcoming(person))).not.toContain(name);
      expect((await restarted.get(`people/${person}/audit`)).problems.count).toBe(0);
    }
  });
});

describe('broken input', () => {
  test('a set with a missing, cut-off, wrongly sized or outside picture is named and left out', async () => {
    const folder = await writeFlatSets(['a', 'b', 'c', 'd', 'e']);
    const outside = join(await writeFlatSets(['x']), 'original', 'x.png');
    rmSync(join(folder, '03', 'a_03.png'));
    truncateSync(join(folder, '02', 'b_02.png'), 70);
    await flatPicture([0, 0, 0], 8).toFile(join(folder, '04', 'c_04.png'));
    rmSync(join(folder, '01', 'd_01.png'));
    symlinkSync(outside, join(folder, '01', 'd_01.png'));
    const { get, notices } = await serve(folder);

    const { upcoming, problems, progress } = await get('people/A/queue');

    expect(namesOf(upcoming)).toEqual(['e']);
    expect(progress.total).toBe(1);
    expect(problems.listed).toEqual([
      expect.stringContaining('a lacks 03/a_03.png'),
      expect.stringMatching(/cannot read .*b_02\.png/),
      expect.stringContaining('c_04.png is 8 × 8, and its original is 16 × 16'),
      expect.stringContaining('d_01.png is a link that leads outside'),
    ]);
    expect(notices).toEqual(expect.arrayContaining(problems.listed));
  });

  test('a broken label file is named, its set comes again, and the file is kept', async () => {
    const folder = await writeFlatSets(['a', 'b']);
    const labels = join(folder, 'labels', 'A');
    writeUpstreamLabel(labels, 'a', '{"Picture_1": {');
    writeUpstreamLabel(labels, 'b', ['Positive', 'Great', 'Similar', 'Similar']);
    const { get, save } = await serve(folder);

    const { upcoming, problems } = await get('people/A/queue');
    expect(namesOf(upcoming)).toEqual(['a', 'b']);
    expect([...problems.listed].sort()).toEqual([
      expect.stringContaining('a.json'),
      expect.stringMatching(/b\.json.*Great/),
    ]);

    expect((await save('A', upcoming[0])).problems.count).toBe(1);
    const kept = readdirSync(labels).find((name) => name.startsWith('a.json.broken'));
    expect(readFileSync(join(labels, kept), 'utf8')).toBe('{"Picture_1": {');
    expect(savedLabels(folder, 'A', 'a')).toEqual(MIXED);
  });

  test('a label that cannot be written is an error, and its set stays in the queue', async () => {
    const folder = await writeFlatSets(['a']);
    writeFileSync(join(folder, 'labels'), '');
    const { upcoming, save } = await serve(folder);

    expect(await save('A', ...(await upcoming('A')))).toMatchObject({
      status: 422,
      error: expect.stringMatching(/cannot write .*a\.json/),
    });
    expect(namesOf(await upcoming('A'))).toEqual(['a']);
  });

  test('a TIFF reaches the browser as PNG, whatever its name', async () => {
    const folder = await writeFlatSets(['a']);
    const tiff = flatPicture([9, 8, 7]).tiff({ compression: 'lzw' });
    writeFileSync(join(folder, 'original', 'a.png'), await tiff.toBuffer());
    const { upcoming, url } = await serve(folder);

    const [{ original }] = await upcoming('A');
    const sent = sharp(await (await fetch(new URL(original, url))).arrayBuffer());

    expect((await sent.metadata()).format).toBe('png');
    expect([...(await sent.raw().toBuffer()).subarray(0, 3)]).toEqual([9, 8, 7]);
  });

  test('a folder that cannot be labelled is refused at the start', async () => {
    const [incomplete, linked] = [await writeFlatSets(['a']), await writeFlatSets(['a'])];
    rmSync(join(incomplete, '04'), { recursive: true });
    const elsewhere = join(scratchFolder(), '01');
    renameSync(join(linked, '01'), elsewhere);
    symlinkSync(elsewhere, join(linked, '01'));

    await expect(serve(scratchFolder())).rejects.toThrow('holds no image sets');
    await expect(serve(incomplete)).rejects.toThrow('no complete set: a lacks 04/a_04.png');
    await expect(serve(linked)).rejects.toThrow('01 is a link that leads outside');
    expect(runLimpid(['annotate', join(linked, 'absent'), '--port', '0'])).toEqual({
      status: 1,
      stdout: '',
      stderr: `error: cannot read ${join(linked, 'absent')}: no such file or folder\n`,
    });
  });
});

describe('server rules', () => {
  test('a wrong request writes nothing', async () => {
    const folder = await writeFlatSets(['a']);
    const { upcoming, save, url } = await serve(folder);
    const [set] = await upcoming('A');
    const [foreign] = await (await serve(await writeFlatSets(['a']))).upcoming('A');
    const put = (headers) =>
      rawRequest(url, `/api/people/A/labels/${set.id}`, {
        method: 'PUT',
        headers: { 'Content-Type': 'application/json', ...headers },
        body: JSON.stringify({ labels: MIXED, seconds: 1 }),
      });

    const answers = [
      await save('A', set, { labels: MIXED.slice(1) }),
      await save('A', set, { labels: ['=1+1', ...MIXED.slice(1)] }),
      await save('A', set, { seconds: -1 }),
      await save('..%2Foriginal', set),
      await save('A', foreign),
      await put({ Origin: 'http://site.test' }),
      await put({ Host: 'site.test' }),
      await put({ 'Content-Length': '1000001' }),
    ];

    expect(answers.map(({ status }) => status)).toEqual([400, 400, 400, 422, 404, 403, 403, 413]);
    expect(existsSync(join(folder, 'labels'))).toBe(false);
    expect(readdirSync(join(folder, 'original'))).toEqual(['a.png']);
  });

  test('a picture that becomes a link to elsewhere is no longer served', async () => {
    const folder = await writeFlatSets(['a']);
    const { upcoming, url } = await serve(folder);
    const [{ original }] = await upcoming('A');
    const [path, elsewhere] = [join(folder, 'original', 'a.png'), join(scratchFolder(), 'a.png')];

    expect((await rawRequest(url, original)).status).toBe(200);
    renameSync(path, elsewhere);
    symlinkSync(elsewhere, path);
    expect((await rawRequest(url, original)).status).toBe(403);
  });

  test('the command prints its address, and Ctrl-C ends it quietly', async () => {
    const folder = await writeFlatSets(['a']);
    const { url, stop } = await serveLimpid(['annotate', folder]);

    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(await (await fetch(url)).text()).toContain('<title>Limpid Annotator</title>');
    expect(await stop('SIGINT')).toEqual({
      status: 130,
      stderr:
        `Sets: 1. Labels go to ${join(folder, 'labels')}.\n` +
        'Open that address in a browser. Ctrl-C stops the server.\n',
    });
  });
});
