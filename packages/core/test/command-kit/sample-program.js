import { setTimeout } from 'node:timers/promises';

import { LimpidError } from '@limpid/fileio/base';

import { Command, interruptSignal, printResult, runProgram } from '../../dist/command-kit/index.js';

const actions = {
  mistake: () => Promise.reject(new LimpidError('cannot read a.png: no such file or folder')),
  bug: () => Promise.reject(new TypeError('undefined is not a function')),
  score: () => printResult({ json: true }, { PSNR: Infinity }, ''),
  async linger() {
    interruptSignal().addEventListener('abort', () => console.log('saving'));
    console.log('waiting');
    await setTimeout(60_000);
  },
  async wait() {
    const signal = interruptSignal();
    console.log('waiting');
    await setTimeout(60_000, undefined, { signal });
  },
};

await runProgram({
  name: 'sample',
  manifest: new URL('../../package.json', import.meta.url),
  commands: Object.entries(actions).map(
    ([name, action]) =>
      () =>
        new Command(name).action(action),
  ),
  tasks: [],
});
