import { PythonError, type Syntax, unsupported } from './syntax.js';
import { boundedInt } from './values.js';

const INTEGER = /^(?:0x[\da-f]+|0o[0-7]+|0b[01]+|0+|[1-9]\d*)$/i;
const STRING_START = /^([a-z]*)('''|"""|'|")/i;
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-7]{1,3}|[^])/g;
const LAST_CODE_POINT = 0x10ffff;
const ESCAPED: Readonly<Record<string, string>> = {
  '\n': '',
  '\\': '\\',
  "'": "'",
  '"': '"',
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

export function numberOf(node: Syntax): bigint | number {
  const digits = node.text.replaceAll('_', '');
  if (INTEGER.test(digits)) {
    return boundedInt(BigInt(digits));
  }
  if (!/[.e]/i.test(digits) || Number.isNaN(Number(digits))) {
    throw new PythonError(`${node.text} is not a number that a config can hold`);
  }
  return Number(digits);
}

/** A string literal as its pieces of text, with the `{...}` fields of an f-string between them. */
export function piecesOf(node: Syntax): (string | Syntax)[] {
  const [opening = '', prefix = 'b', quote = ''] = STRING_START.exec(node.text) ?? [];
  if (/[bt]/i.test(prefix)) {
    throw unsupported(node);
  }
  const end = node.text.length - quote.length;
  if (end < opening.length || !node.text.endsWith(quote)) {
    throw new PythonError('this string has no closing quote');
  }

  const decode = (from: number, to: number): string => {
    const written = node.text.slice(from, to);
    const text = node.kind === 'FormatString' ? written.replace(/([{}])\1/g, '$1') : written;
    return /r/i.test(prefix) ? text : text.replace(ESCAPE, unescape);
  };

  const pieces: (string | Syntax)[] = [];
  let position = opening.length;
  for (const field of node.children.filter(({ kind }) => kind === 'FormatReplacement')) {
    pieces.push(decode(position, field.from - node.from), field);
    position = field.from - node.from + field.text.length;
  }
  return [...pieces, decode(position, end)];
}

function unescape(whole: string, code: string): string {
  if ('xuUN'.includes(code)) {
    throw new PythonError(`cannot read the escape ${whole}. For a Windows path, write r'...'`);
  }
  const isOctal = /^[0-7]/.test(code);
  if (!isOctal && code.length === 1) {
    return ESCAPED[code] ?? whole;
  }

  const point = isOctal ? parseInt(code, 8) : parseInt(code.slice(1), 16);
  if (point > LAST_CODE_POINT) {
    throw new PythonError(`${whole} is not a character`);
  }
  return String.fromCodePoint(point);
}
