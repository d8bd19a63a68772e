/**
 * YAML as Python projects write it. Scalars mean what they mean to PyYAML, except that `1e-4` is a
 * number and a date stays text.
 */
import yaml from 'js-yaml';

import { LimpidError } from '../base/index.js';
import { MAX_DEPTH } from './limits.js';
import { toPlainData } from './plain-data.js';

/** How many values aliases may add to a document. A few lines of them can stand for billions. */
const MAX_ALIASED_VALUES = 1_000_000;

const TAG = 'tag:yaml.org,2002:';
const TRUE = /^(?:true|True|TRUE|yes|Yes|YES|on|On|ON)$/;
const FALSE = /^(?:false|False|FALSE|no|No|NO|off|Off|OFF)$/;
const INTEGER =
  /^[-+]?(?:0b[01][01_]*|0x[\da-fA-F][\da-fA-F_]*|0[0-7_]*|[1-9][\d_]*(?::[0-5]?\d)*)$/;
const FLOAT = /^[-+]?(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:[eE][-+]?\d+)?$/;
const SPECIAL_FLOAT = /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
/** Such as the clip name `008`, which is no octal number and which PyYAML leaves unquoted. */
const PADDED_DIGITS = /^[-+]?0[\d_]+$/;

const booleanType = new yaml.Type(`${TAG}bool`, {
  kind: 'scalar',
  resolve: (text: string) => TRUE.test(text) || FALSE.test(text),
  construct: (text: string) => TRUE.test(text),
  predicate: (value) => typeof value === 'boolean',
  represent: String,
});

const integerType = new yaml.Type(`${TAG}int`, {
  kind: 'scalar',
  resolve: (text: string) => INTEGER.test(text),
  construct(text: string) {
    const digits = text.replace(/^[-+]|_/g, '').replace(/^0(?=\d)/, '0o');
    const size = digits.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
    return text.startsWith('-') ? 0 - size : size;
  },
  predicate: (value) => typeof value === 'bigint' || Number.isSafeInteger(value),
  represent: String,
});

const floatType = new yaml.Type(`${TAG}float`, {
  kind: 'scalar',
  resolve: (text: string) =>
    (FLOAT.test(text) && !PADDED_DIGITS.test(text)) || SPECIAL_FLOAT.test(text),
  construct: (text: string) => Number(text.replaceAll('_', '').replace(/\.inf/i, 'Infinity')),
  predicate: (value) => typeof value === 'number',
  // PyYAML takes a number for a float only if it has a point.
  represent: (value: unknown) =>
    String(value)
      .replace(/^-?\d+(?=e|$)/, '$&.0')
      .replace('Infinity', '.inf')
      .replace('NaN', '.nan'),
});

const scalars = [booleanType, integerType, floatType];

const READING_SCHEMA = yaml.CORE_SCHEMA.extend({
  implicit: [
    ...scalars,
    new yaml.Type(`${TAG}merge`, { kind: 'scalar', resolve: (text) => text === '<<' }),
  ],
  explicit: [
    new yaml.Type(`${TAG}python/tuple`, { kind: 'sequence' }),
    new yaml.Type(`${TAG}binary`, {
      kind: 'scalar',
      construct: (text: string | null) => new Uint8Array(Buffer.from(text ?? '', 'base64')),
    }),
  ],
});

// The default schema also knows dates, so text that Python would take for one gets its quotes.
const WRITING_SCHEMA = yaml.DEFAULT_SCHEMA.extend({ implicit: scalars });

/** Parses one YAML document. An empty one is null. Errors start with `name` and the line. */
export function parseYaml(text: string, name: string): unknown {
  let document: unknown;
  try {
    // With `json`, a repeated key keeps its last value, as in PyYAML.
    document = yaml.load(text, { schema: READING_SCHEMA, json: true }) ?? null;
  } catch (cause) {
    if (!(cause instanceof yaml.YAMLException)) {
      throw cause;
    }
    const { reason, mark } = cause as { reason: string; mark?: yaml.Mark };
    const place = mark ? `${name}:${mark.line + 1}:${mark.column + 1}` : name;
    const snippet = mark?.snippet ? `\n${mark.snippet}` : '';
    throw new LimpidError(`${place}: invalid YAML: ${reason}${snippet}`, { cause });
  }

  checkExpansion(document, text.length + MAX_ALIASED_VALUES, name);
  return document;
}

/** Writes plain data as YAML that both PyYAML and {@link parseYaml} read back unchanged. */
export function formatYaml(value: unknown, indent = 2): string {
  return yaml.dump(toPlainData(value), { schema: WRITING_SCHEMA, indent, lineWidth: -1 });
}

/** Walks the document as any caller will, with aliases expanded, and stops where that runs away. */
function checkExpansion(document: unknown, mostValues: number, name: string): void {
  let count = 0;

  const visit = (value: unknown, depth: number): void => {
    if (++count > mostValues || depth > MAX_DEPTH) {
      throw new LimpidError(
        `${name}: its YAML aliases contain themselves, or expand to more than ` +
          `${MAX_ALIASED_VALUES} values or ${MAX_DEPTH} levels. Write the values out.`,
      );
    }
    if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) {
      Object.values(value).forEach((child) => visit(child, depth + 1));
    }
  };
  visit(document, 0);
}
