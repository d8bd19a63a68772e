/** Rows of separated values, as scripts write them and as editors and spreadsheets save them again. */
import { decodeText, LimpidError } from '@limpid/fileio/base';
import { readBytes } from '@limpid/fileio/storage';
import { parse } from 'csv-parse/sync';

/** Two million matches are longer than the longest string, so UTF-8 is decoded in pieces. */
const PIECE_BYTES = 2 ** 24;
const LINE_FEED = 0x0a;
const ROWS_PER_WRITE = 10_000;

/** The first separator after a file's name or a `path` heading. Elsewhere it may be part of a name. */
const SEPARATOR = /(?:\.(?:[a-z]{3,4})|path)"? *([,;\t])/i;
/** A comment, or Excel's note of the separator. */
const REMARK = /^\s*(#(\s|#|$)|"?sep=.?"?\s*$)/;

export interface Row {
  /** Counted from 1. */
  readonly line: number;
  /** Trimmed, and without the empty ones at the end. */
  readonly fields: readonly string[];
}

/** The rows that hold something. */
export async function readRows(path: string): Promise<Iterable<Row>> {
  return rowsOf(await readBytes(path), path);
}

function* rowsOf(bytes: Uint8Array, path: string): Generator<Row> {
  let separator: string | undefined;
  let line = 0;

  for (const piece of piecesOf(bytes)) {
    for (const text of decodeText(piece, path).replace(/\n$/, '').split('\n')) {
      line++;
      if (REMARK.test(text)) {
        continue;
      }
      separator ??= SEPARATOR.exec(text)?.[1];
      const fields = split(text, separator ?? ',', `${path}:${line}`).map((field) => field.trim());
      while (fields.at(-1) === '') {
        fields.pop();
      }
      if (fields.some((field) => /[^,;\s]/.test(field))) {
        yield { line, fields };
      }
    }
  }
}

function* piecesOf(bytes: Uint8Array): Generator<Uint8Array> {
  const isUtf16 = bytes.subarray(0, 64).includes(0);
  for (let start = 0; start < bytes.length;) {
    const end = (!isUtf16 && bytes.indexOf(LINE_FEED, start + PIECE_BYTES) + 1) || bytes.length;
    yield bytes.subarray(start, end);
    start = end;
  }
}

function split(text: string, delimiter: string, place: string): string[] {
  if (!text.includes('"')) {
    return text.split(delimiter);
  }
  try {
    return parse(text, { delimiter, trim: true, relax_quotes: true })[0];
  } catch (cause) {
    throw new LimpidError(`${place}: its quotation marks do not pair up. Correct the line.`, {
      cause,
    });
  }
}

/** The values under `headings` in each row below the header. The columns may be in any order. */
export function* underHeadings(
  rows: Iterable<Row>,
  headings: readonly string[],
  path: string,
): Generator<Row> {
  let columns: number[] | undefined;
  for (const { line, fields } of rows) {
    if (columns) {
      yield { line, fields: columns.map((column) => fields[column] ?? '') };
      continue;
    }
    const found = fields.map((field) => field.toLowerCase());
    columns = headings.map((heading) => found.indexOf(heading));
    if (columns.includes(-1)) {
      throw new LimpidError(
        `${path}:${line}: the header has no column "${headings[columns.indexOf(-1)]}". ` +
          `The first line must name ${headings.join(',')}.`,
      );
    }
  }
  if (!columns) {
    throw new LimpidError(`${path} is empty. The first line must name ${headings.join(',')}.`);
  }
}

/** The bytes of a file of `count` rows, a few thousand at a time. */
export function* formatRows(
  headings: readonly string[],
  count: number,
  rowAt: (index: number) => readonly (string | number)[],
  lineEnd: string,
): Generator<Uint8Array> {
  let text = headings.join() + lineEnd;
  for (let index = 0; index < count; index++) {
    text += formatRow(rowAt(index)) + lineEnd;
    if (index % ROWS_PER_WRITE === 0) {
      yield Buffer.from(text);
      text = '';
    }
  }
  yield Buffer.from(text);
}

export function formatRow(fields: readonly (string | number)[]): string {
  return fields
    .map((field) =>
      typeof field === 'string' && /[",]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field,
    )
    .join();
}
