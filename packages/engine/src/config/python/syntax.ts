import type { TreeCursor } from '@lezer/common';
import { parser } from '@lezer/python';

import { MOST_DEPTH } from '../work-budget.js';

/** A node of Lezer's Python grammar, without comments. Punctuation and keywords are nodes too. */
export interface Syntax {
  readonly kind: string;
  readonly text: string;
  /** The offset of `text` in the file. */
  readonly from: number;
  readonly children: readonly Syntax[];
}

/** A mistake in Python code. The nearest enclosing node gives it its position. */
export class PythonError extends Error {
  position?: number;

  constructor(message: string, position?: number) {
    super(message);
    this.position = position;
  }
}

const LONGEST_QUOTE = 40;
/** Lezer lacks floats such as `255.`. It is shown `2550`, and the nodes keep the real text. */
const BARE_POINT = /(?<![\w.])(\d[\d_]*)\.(?!\d)/g;
const strictParser = parser.configure({ strict: true });

/** The statements of a file. */
export function parseStatements(source: string): readonly Syntax[] {
  const shown = source.replace(BARE_POINT, (_, digits: string) => `${digits}0`);
  let cursor: TreeCursor;
  try {
    cursor = strictParser.parse(`${shown}\n`).cursor();
  } catch (error) {
    if (!(error instanceof SyntaxError)) {
      throw error;
    }
    const position = Number(/\d+/.exec(error.message)?.[0] ?? 0);
    throw new PythonError('this is not valid Python', position);
  }
  return toSyntax(cursor, source, 0).children;
}

function toSyntax(cursor: TreeCursor, source: string, depth: number): Syntax {
  const { name: kind, from, to } = cursor;
  if (cursor.type.isError) {
    throw new PythonError('this is not valid Python', from);
  }
  if (depth > 2 * MOST_DEPTH) {
    throw new PythonError('this is nested too deeply', from);
  }

  const children: Syntax[] = [];
  if (cursor.firstChild()) {
    do {
      if (cursor.name !== 'Comment') {
        children.push(toSyntax(cursor, source, depth + 1));
      }
    } while (cursor.nextSibling());
    cursor.parent();
  }

  if (kind === 'Script' || kind === 'Body') {
    checkIndentation(children, source, kind === 'Script');
  }
  return { kind, from, text: source.slice(from, to), children };
}

/** Lezer serves editors, so it passes over indentation that Python refuses. */
function checkIndentation(block: readonly Syntax[], source: string, isTopLevel: boolean): void {
  const statements = block.filter(({ kind }) => kind !== ':');
  const columns = statements.map(({ from }) => from - source.lastIndexOf('\n', from) - 1);
  const stray = columns.findIndex((column) => column !== (isTopLevel ? 0 : columns[0]));
  if (stray >= 0) {
    throw new PythonError('the indentation matches no block', statements[stray].from);
  }
}

/** Splits a run of nodes at those of one kind, such as commas. */
export function splitAt(nodes: readonly Syntax[], kind: string): Syntax[][] {
  const groups: Syntax[][] = [[]];
  for (const node of nodes) {
    if (node.kind === kind) {
      groups.push([]);
    } else {
      groups[groups.length - 1].push(node);
    }
  }
  return groups;
}

/** The parts of a list with commas between them, and perhaps one after. */
export function commaSeparated(nodes: readonly Syntax[]): Syntax[][] {
  return splitAt(nodes, ',').filter((group) => group.length > 0);
}

/** What a node holds between its brackets. */
export function inside(node: Syntax): Syntax[] {
  return node.children.slice(1, -1);
}

export function unsupported({ text, from }: Syntax): PythonError {
  const [line] = text.split('\n');
  const quote = line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line;
  return new PythonError(
    `\`${quote}\` is not supported, because a config is read and never run. Write out its result`,
    from,
  );
}
