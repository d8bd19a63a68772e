import { runProgram } from '@limpid/core/command-kit';

import { commands } from './index.js';

await runProgram({
  name: 'limpid-studio',
  manifest: new URL('../../package.json', import.meta.url),
  commands,
  tasks: [],
});
