// Installs and builds whatever is missing or stale. It runs before `npm install` has, so it uses
// Node.js alone, and it keeps standard output clear for the command that follows.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const STAMPS = 'node_modules/.cache/limpid';
/** The lock file is among them because a page has its libraries bundled into it. */
const BUILD_SETTINGS = [
  'tsconfig.base.json',
  'tsconfig.page.json',
  'vite.page.config.js',
  'package-lock.json',
];

function filesIn(path) {
  if (!existsSync(path)) {
    return [];
  }
  return statSync(path).isDirectory()
    ? readdirSync(path).flatMap((name) => filesIn(join(path, name)))
    : [path];
}

function fingerprint(paths) {
  const hash = createHash('sha1');
  for (const file of paths.flatMap(filesIn)) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

/** Runs `command` unless its inputs are as they were at its last success and its outputs exist. */
function refresh({ name, inputs, outputs, command }) {
  const stamp = join(STAMPS, name);
  const current = fingerprint(inputs);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current && outputs.every(existsSync)) {
    return true;
  }

  console.error(`> ${command}`);
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status === 0) {
    mkdirSync(dirname(stamp), { recursive: true });
    writeFileSync(stamp, current);
  }
  return status === 0;
}

process.chdir(ROOT);
const references = JSON.parse(readFileSync('tsconfig.json', 'utf8')).references.map(
  ({ path }) => path,
);
// The other references are browser code, which has compiler settings of its own within a project.
const projects = references.filter((path) => existsSync(join(path, 'package.json')));
const pages = projects.filter((project) => existsSync(join(project, 'src/page')));

const isBuilt =
  refresh({
    name: 'install',
    inputs: ['package-lock.json'],
    outputs: [],
    command: 'npm install --include=dev --no-audit --no-fund',
  }) &&
  refresh({
    name: 'build',
    inputs: [...BUILD_SETTINGS, ...projects.map((project) => join(project, 'src'))],
    outputs: [
      ...projects.map((project) => join(project, 'dist')),
      ...pages.map((project) => join(project, 'dist/page/index.html')),
    ],
    command: 'npx nx run-many --targets=build --output-style=static-failures-only',
  });
if (!isBuilt) {
  process.exit(1);
}

const hasAddon = refresh({
  name: 'native',
  inputs: ['packages/ops/native'],
  outputs: ['packages/ops/prebuilds'],
  command: 'node packages/ops/native/build.js',
});
if (!hasAddon) {
  console.error('The native kernels were not built, so only the slower wasm backend will run.');
}
