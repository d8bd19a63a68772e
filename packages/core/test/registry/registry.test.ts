import { writeFiles } from '#test-support/write-files';
import { LimpidError } from '@limpid/fileio/base';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';

import {
  componentConfig,
  defineComponent,
  loadComponents,
  Registry,
} from '../../src/registry/index.js';

function named(scope: string, name: string, aliases?: string[]) {
  return defineComponent({
    kind: 'loop',
    scope,
    name,
    aliases,
    options: z.strictObject({}),
    create: () => `${scope}.${name}`,
  });
}

const group = defineComponent({
  kind: 'loop',
  scope: 'limpid',
  name: 'Group',
  options: z.strictObject({ innerParts: z.array(componentConfig) }),
  create: ({ innerParts }, context) =>
    innerParts.map((part, index) => context.build('loop', part, 'inner_parts', index)),
});

const unreadable = defineComponent({
  kind: 'loop',
  scope: 'limpid',
  name: 'Unreadable',
  options: z.strictObject({}),
  create: () => Promise.reject(new LimpidError('lq/ is empty')),
});

const registry = new Registry([
  named('basicsr', 'Net'),
  named('mmagic', 'Net'),
  named('basicsr', 'Step'),
  named('mmengine', 'Step'),
  named('basicsr', 'L1', ['Absolute', 'mmagic.L1']),
  group,
  unreadable,
]);

describe('Registry', () => {
  it.each([
    ['basicsr.Net', 'mmagic', 'basicsr.Net'],
    ['Net', 'mmagic', 'mmagic.Net'],
    ['Step', 'mmagic', 'mmengine.Step'],
    ['mmagic.Step', undefined, 'mmengine.Step'],
    ['Absolute', 'mmagic', 'basicsr.L1'],
    ['L1', undefined, 'basicsr.L1'],
  ])('finds %s in the default scope %s', (type, defaultScope, expected) => {
    expect(registry.build('loop', { type }, { defaultScope })).toBe(expected);
  });

  it('applies _scope_ to a component and all that it holds', () => {
    const parts = [{ type: 'Net' }, { type: 'Net', _scope_: 'mmagic' }];
    const config = { type: 'Group', _scope_: 'basicsr', inner_parts: parts };

    expect(registry.build('loop', config, { defaultScope: 'mmagic' })).toEqual([
      'basicsr.Net',
      'mmagic.Net',
    ]);
  });

  it.each([
    [{ type: 'Net' }, ': "Net" could be basicsr.Net or mmagic.Net.'],
    [{ type: 'Stepp' }, ': no loop is called "Stepp". Did you mean "Step"?'],
    [{ type: 'torch.Net' }, ': no loop is called "torch.Net". Did you mean "basicsr.Net"?'],
    [{ type: 'L1', weight: 1 }, ' has no option "weight". It takes none.'],
    [{}, '.type is missing.'],
  ])('gives the place of the nested mistake %j', (part, problem) => {
    const build = () =>
      registry.build(
        'loop',
        { type: 'Group', inner_parts: [part] },
        { source: 'a.py', path: 'model' },
      );

    expect(build).toThrow(`a.py: model.inner_parts[0]${problem}`);
  });

  it("puts the config's path before a component's own failure", async () => {
    const building = registry.build('loop', { type: 'Unreadable' }, { path: 'val_dataloader' });

    await expect(building).rejects.toThrow('val_dataloader: lq/ is empty');
  });

  it('accepts one component twice, but not two of one name', () => {
    expect(new Registry([group, group]).types('loop')).toEqual(['limpid.Group']);
    expect(() => new Registry([group, named('limpid', 'Group')])).toThrow('defined twice');
  });
});

describe('loadComponents', () => {
  it("gathers a module's components", async () => {
    const path = writeFiles({
      'mine.mjs': `import { z } from '${import.meta.resolve('zod')}';
        export const components = [
          { kind: 'loop', scope: 'mine', name: 'Twice', options: z.object({ theValue: z.int() }), create: (o) => 2 * o.theValue },
        ];`,
    });
    const loaded = new Registry(await loadComponents([path]));

    expect(loaded.build('loop', { type: 'Twice', the_value: 4 })).toBe(8);
  });

  it('names a module that is missing or exports no components', async () => {
    const path = writeFiles({ 'empty.mjs': 'export const parts = [];' });

    await expect(loadComponents([path])).rejects.toThrow('empty.mjs must export "components"');
    await expect(loadComponents([`${path}x`])).rejects.toThrow(/cannot import .*empty\.mjsx/);
  });
});
