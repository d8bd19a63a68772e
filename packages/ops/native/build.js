// Builds the addon into prebuilds/ with nothing but a C++20 compiler. node-gyp would also need
// Python and a download of Node's headers. CXX names the compiler, and CXXFLAGS adds flags to it.
import { execFile } from 'node:child_process';
import { copyFile, mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

import addonApi from 'node-addon-api';
import apiHeaders from 'node-api-headers';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const TARGET = join(HERE, '..', 'prebuilds', `${process.platform}-${process.arch}`);
const COMPILER = process.env.CXX ?? 'c++';

const SOURCES = [
  'addon/addon.cc',
  'addon/array_kernels.cc',
  'addon/conv_kernels.cc',
  'addon/image_kernels.cc',
  'runtime/memory.cc',
  'runtime/thread_pool.cc',
];

// Baseline comes first, so that the linker takes its copy of any inline function that they share.
const INSTRUCTION_SETS = {
  baseline: [],
  ...(process.arch === 'x64' && {
    avx2: ['-mavx2', '-mfma'],
    avx512: ['-mavx2', '-mfma', '-mavx512f', '-mavx512dq'],
  }),
};

const FLAGS = [
  ...['-std=c++20', '-O2', '-fPIC', '-pthread', '-fvisibility=hidden', '-Wall', '-Wextra'],
  ...['-ffp-contract=fast', '-fno-math-errno'],
  ...(process.env.CXXFLAGS?.split(' ').filter(Boolean) ?? []),
];

const INCLUDES = [
  ...['-I', HERE, '-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS'],
  ...['-isystem', join(process.cwd(), addonApi.include_dir), '-isystem', apiHeaders.include_dir],
];

// The thread pool outlives a worker thread that loaded the addon, so it must never be unloaded.
const LINK_FLAGS = {
  linux: ['-shared', '-Wl,-z,nodelete'],
  darwin: ['-bundle', '-undefined', 'dynamic_lookup'],
}[process.platform];

async function runCompiler(...args) {
  const { stderr } = await promisify(execFile)(COMPILER, [...FLAGS, ...args]);
  process.stderr.write(stderr);
}

async function build(scratch) {
  const units = [
    ...SOURCES.map((source) => [join(HERE, source)]),
    ...Object.entries(INSTRUCTION_SETS).map(([name, flags]) => [
      join(HERE, 'kernels/kernels.cc'),
      `-DLIMPID_ISA=${name}`,
      ...flags,
    ]),
  ];
  const objects = units.map((_, index) => join(scratch, `${index}.o`));
  await Promise.all(
    units.map((unit, i) => runCompiler(...INCLUDES, '-c', ...unit, '-o', objects[i])),
  );
  await runCompiler(...objects, ...LINK_FLAGS, '-o', join(scratch, 'limpid.node'));

  // A rename leaves the old file whole for any process that has it loaded.
  const staged = join(TARGET, `${process.pid}.tmp`);
  await mkdir(TARGET, { recursive: true });
  await copyFile(join(scratch, 'limpid.node'), staged);
  await rename(staged, join(TARGET, 'limpid.node'));
}

const scratch = await mkdtemp(join(tmpdir(), 'limpid-build-'));
try {
  if (!LINK_FLAGS) {
    throw new Error(`The addon has no build for ${process.platform}.`);
  }
  await build(scratch);
} catch (error) {
  const isMissing = error.code === 'ENOENT' && error.path === COMPILER;
  console.error(
    isMissing
      ? `No C++ compiler: install g++ or clang, or set CXX.`
      : error.stderr || error.message,
  );
  process.exitCode = 1;
} finally {
  await rm(scratch, { recursive: true, force: true });
}
