import { Registry } from '@limpid/core/registry';
import { components as engine } from '@limpid/engine/data';
import { components as flow } from '@limpid/flow/training';
import { components as sr } from '@limpid/sr/training';
import { expect, it } from 'vitest';

it("holds every task's types in one registry, where the scope tells namesakes apart", () => {
  const registry = new Registry([...engine, ...sr, ...flow]);
  const scopeOf = (config: object, defaultScope: string) =>
    registry.resolve('transform', config, { defaultScope }).component.scope;

  expect(scopeOf({ type: 'LoadImageFromFile' }, 'mmflow')).toBe('mmflow');
  expect(scopeOf({ type: 'LoadImageFromFile', key: 'img' }, 'mmagic')).toBe('mmagic');
});
