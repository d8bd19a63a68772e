import { runProgram } from '@limpid/core/command-kit';
import * as core from '@limpid/core/commands';
import * as sr from '@limpid/sr/commands';

import { commands, task } from './index.js';

await runProgram({
  name: 'limpid-hggt',
  manifest: new URL('../../package.json', import.meta.url),
  commands: [...commands, ...core.commands],
  tasks: [sr.task, task],
});
