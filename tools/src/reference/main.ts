import { resolve } from 'node:path';

import { type BackendFlags, Command, withBackendFlags } from '@limpid/core/command-kit';
import { reasonOf } from '@limpid/fileio/base';
import { useBackend } from '@limpid/ops';

import { adapters } from './adapters/index.js';
import { checkCase, findCases } from './check-case.js';

interface Flags extends BackendFlags {
  readonly forwardOnly?: boolean;
}

async function checkAll(paths: string[], { backend, threads, forwardOnly }: Flags): Promise<void> {
  // npm runs scripts in the workspace's root, wherever the user stands.
  process.chdir(process.env.INIT_CWD ?? '.');
  const cases = paths.flatMap(findCases);
  await useBackend(backend, { threads });

  let failed = 0;
  for (const path of cases) {
    const problems = await checkCase(resolve(path), adapters, { forwardOnly });
    console.log(
      [`${problems.length > 0 ? 'FAIL' : 'ok  '} ${path}`, ...problems].join('\n       '),
    );
    failed += problems.length > 0 ? 1 : 0;
  }

  console.log(`${cases.length - failed} passed, ${failed} failed`);
  process.exitCode = failed > 0 || cases.length === 0 ? 1 : 0;
}

const command = withBackendFlags(new Command('npm run reference --'))
  .description('Compare Limpid with what the original implementations computed.')
  .argument('<paths...>', 'cases, or folders of them')
  .option('--forward-only', 'leave gradients unchecked')
  .action(checkAll);
await command.parseAsync().catch((error: unknown) => command.error(`error: ${reasonOf(error)}`));
