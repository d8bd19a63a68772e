// A working @tensorflow/tfjs-node for the integration tests, made from package registries alone.
// Its own installer downloads libtensorflow from elsewhere, so the binding is compiled here against
// the same C API in PyPI's tensorflow-cpu. Linux on x86-64 only.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { pythonWith } from './python.js';

const PACKAGE = '@tensorflow/tfjs-node@4.22.0';
// The binding was written for 2.9, whose wheel has the C API only inside a Python extension.
const WHEEL = 'tensorflow-cpu==2.13.1';
const WHEEL_PYTHON = '3.11';
const LIBRARIES = ['libtensorflow_cc.so.2', 'libtensorflow_framework.so.2'];

const FOLDER = fileURLToPath(new URL('../../.cache/tensorflow', import.meta.url));
const MODULES = join(FOLDER, 'node_modules');
const BINDING_PACKAGE = join(MODULES, '@tensorflow', 'tfjs-node');
const STAMP = join(FOLDER, 'built');

/** Builds the binding unless it is there already, and returns the folder to put in NODE_PATH. */
export function tensorflowModules() {
  const wanted = `${PACKAGE} ${WHEEL}`;
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === wanted) {
    return MODULES;
  }
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error('the TensorFlow binding can be built from PyPI only on Linux on x86-64');
  }

  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  installPackage();
  compileBinding(unpackWheel());
  rmSync(join(FOLDER, 'wheel'), { recursive: true });
  writeFileSync(STAMP, wanted);
  return MODULES;
}

function installPackage() {
  run('npm', ['install', '--prefix', FOLDER, '--ignore-scripts', '--no-audit', PACKAGE]);
  // In a user's project it shares these with Limpid, so here it must find the workspace's.
  for (const shared of ['tfjs-core', 'tfjs-backend-cpu']) {
    rmSync(join(MODULES, '@tensorflow', shared), { recursive: true });
  }
}

/** Moves the libraries into {@link FOLDER}, and returns the folder of the headers. */
function unpackWheel() {
  const target = join(FOLDER, 'wheel');
  run(pythonWith('pip'), [
    ...['-m', 'pip', 'install', '--quiet', '--no-deps', '--no-compile', '--only-binary=:all:'],
    ...['--python-version', WHEEL_PYTHON, '--target', target, WHEEL],
  ]);
  for (const library of LIBRARIES) {
    renameSync(join(target, 'tensorflow', library), join(FOLDER, library));
  }
  return join(target, 'tensorflow', 'include');
}

function compileBinding(headers) {
  const require = createRequire(join(BINDING_PACKAGE, 'package.json'));
  const output = require('@mapbox/node-pre-gyp').find(join(BINDING_PACKAGE, 'package.json'));
  mkdirSync(dirname(output), { recursive: true });

  run(process.env.CXX ?? 'c++', [
    ...['-std=c++17', '-O1', '-w', '-shared', '-fPIC', '-DNODE_GYP_MODULE_NAME=tfjs_binding'],
    ...['-I', headers, '-I', require('node-api-headers').include_dir],
    ...['tfjs_backend.cc', 'tfjs_binding.cc'].map((name) => join(BINDING_PACKAGE, 'binding', name)),
    ...LIBRARIES.map((library) => join(FOLDER, library)),
    ...[`-Wl,-rpath,${FOLDER}`, '-o', output],
  ]);
}

function run(command, args) {
  const { error, status } = spawnSync('nice', [command, ...args], { stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    throw new Error(`${command} failed while building the TensorFlow binding; see above.`, {
      cause: error,
    });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log(tensorflowModules());
}
