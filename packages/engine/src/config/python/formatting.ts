/** Values as the text that Python makes of them, which ends up in paths and names. */
import { PythonError } from './syntax.js';
import { isNumeric, typeName, type Value, wrongType } from './values.js';

const FORMAT_SPEC = /^(0?)(\d{0,2})(?:\.(\d{1,2}))?([dfes]?)$/;
const DEFAULT_PRECISION = 6;

/** Python's `str`, for scalars. */
export function textOf(value: Value): string {
  if (value instanceof Map || Array.isArray(value)) {
    throw wrongType('a str, a number, a bool or None to make text of', value);
  }
  if (typeof value === 'boolean') {
    return value ? 'True' : 'False';
  }
  return typeof value === 'number' ? floatText(value) : String(value ?? 'None');
}

/** Python's `format`, for a width, zero padding, a precision and the types `d`, `f`, `e` and `s`. */
export function formatValue(value: Value, spec: string): string {
  const [matched, zero, width, precision, type] = FORMAT_SPEC.exec(spec) ?? [];
  const isText = typeof value === 'string';
  const suits: Record<string, boolean> = {
    '': spec === '' || (precision === undefined && value !== null && typeof value !== 'boolean'),
    d: typeof value === 'bigint' && precision === undefined,
    s: isText && precision === undefined,
    f: isNumeric(value),
    e: isNumeric(value),
  };
  if (matched === undefined || !suits[type]) {
    throw new PythonError(`the format "${spec}" is not supported for ${typeName(value)}`);
  }

  const digits = Number(precision ?? DEFAULT_PRECISION);
  let text = textOf(value);
  if (type === 'f') {
    text = fixed(Number(value), digits);
  } else if (type === 'e') {
    text = padExponent(Number(value).toExponential(digits));
  }

  if (isText) {
    return text.padEnd(Number(width), zero || ' ');
  }
  const sign = zero && text.startsWith('-') ? '-' : '';
  return sign + text.slice(sign.length).padStart(Number(width) - sign.length, zero || ' ');
}

/** Python sends an exact tie to the even digit, where `toFixed` sends it away from zero. */
export function fixed(value: number, digits: number): string {
  const rounded = value.toFixed(digits);
  const isTie = Math.abs(value * 2 ** (digits + 1)) % 2 === 1;
  const isOdd = Number(rounded.at(-1)) % 2 === 1;
  return isTie && isOdd ? value.toFixed(digits + 1).replace(/\.?5$/, '') : rounded;
}

function floatText(value: number): string {
  if (!Number.isFinite(value)) {
    return String(value).replace('Infinity', 'inf').toLowerCase();
  }
  const size = Math.abs(value);
  if (size >= 1e16 || (size < 1e-4 && size > 0)) {
    return padExponent(value.toExponential());
  }
  return Number.isInteger(value) ? `${Object.is(value, -0) ? '-0' : value}.0` : String(value);
}

function padExponent(text: string): string {
  return text.replace(/(?<=e[-+])\d$/, '0$&');
}
