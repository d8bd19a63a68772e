import { expect, test } from 'vitest';

import { compareNatural, decodeText, didYouMean } from '../../src/base/index.js';

test.each([
  ['UTF-8 with a mark', Buffer.from('\uFEFFa: é\r\nb\r')],
  ['UTF-16LE', Buffer.from('\uFEFFa: é\r\nb\n', 'utf16le')],
  ['UTF-16BE', Buffer.from('\uFEFFa: é\nb\n', 'utf16le').swap16()],
  ['UTF-16 without a mark', Buffer.from('a: é\nb\n', 'utf16le')],
])('%s reads as the clean file does', (_, bytes) => {
  expect(decodeText(bytes, 'list.txt')).toBe('a: é\nb\n');
});

test('a legacy code page is refused with its line', () => {
  expect(() => decodeText(Buffer.from('a\ncafé\n', 'latin1'), 'list.txt')).toThrow(
    'list.txt: line 2 is not valid UTF-8',
  );
});

test('only a near choice is suggested', () => {
  expect(didYouMean('num_blocks', ['num_feat', 'num_block'])).toBe(' Did you mean "num_block"?');
  expect(didYouMean('colour', ['num_feat', 'num_block'])).toBe('');
});

test('numbers in names sort by value', () => {
  expect(['10.png', '2.png', '1.png'].sort(compareNatural)).toEqual(['1.png', '2.png', '10.png']);
});
