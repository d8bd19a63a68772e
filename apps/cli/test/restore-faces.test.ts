import { join } from 'node:path';

import { expect, test } from 'vitest';

import { ASTRONAUT, ASTRONAUT_LANDMARKS } from '#test-support/faces';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

test('without the official files, one message says where to get both and where to put them', () => {
  const folder = scratchFolder();
  const env = { ...process.env, LIMPID_CACHE: folder, LIMPID_MIRROR: '', LIMPID_OFFLINE: '1' };
  const args = [ASTRONAUT, '--landmarks', ASTRONAUT_LANDMARKS, '-o', join(folder, 'out.png')];
  const { status, stderr } = runLimpid(['restore-faces', ...args], { env });

  expect(status).toBe(1);
  for (const file of ['DFDNet_official-d1fa5650.pth', 'DFDNet_dict_512-f79685f0.pth']) {
    expect(stderr).toContain(`Download ${file} from https://drive.google.com/`);
    expect(stderr).toContain(`save it as ${join(folder, 'models', file)}`);
  }
});
