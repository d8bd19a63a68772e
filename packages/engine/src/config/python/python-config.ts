/**
 * OpenMMLab's Python configs. A file is parsed, and the part of Python that makes data is worked
 * out from its syntax tree. Nothing is executed, and anything beyond that part is an error.
 */
import { LimpidError } from '@limpid/fileio/base';

import type { ConfigFile } from '../config-file.js';
import type { Config } from '../config-tree.js';
import type { WorkBudget } from '../work-budget.js';
import { Scope } from './scope.js';
import { runFile } from './statements.js';
import { parseStatements, PythonError, type Syntax } from './syntax.js';
import { fromConfig, toConfig } from './values.js';

const BASE = '_base_';

export function parsePythonConfig(source: string, path: string, budget: WorkBudget): ConfigFile {
  const withLine = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (cause) {
      if (!(cause instanceof PythonError)) {
        throw cause;
      }
      const line = source.trimEnd().slice(0, cause.position).split('\n').length;
      const stop = /[.?]$/.test(cause.message) ? '' : '.';
      throw new LimpidError(`${path}:${line}: ${cause.message}${stop}`, { cause });
    }
  };

  const statements = withLine(() => parseStatements(source));
  const scope = new Scope(budget);
  // The bases must be loaded before any other statement can refer to them.
  withLine(() => runFile(statements.filter(namesBases), scope));

  return {
    bases: toConfig(scope.variables.get(BASE) ?? null, budget),

    evaluate(inherited) {
      const base = fromConfig(inherited, budget);
      scope.variables.set(BASE, base);
      withLine(() =>
        runFile(
          statements.filter((statement) => !namesBases(statement)),
          scope,
        ),
      );

      if (scope.variables.get(BASE) !== base) {
        throw new LimpidError(`${path}: set _base_ in a plain assignment at the top level.`);
      }
      const kept = [...scope.variables].filter(([name]) => name !== BASE && !name.startsWith('__'));
      return {
        own: toConfig(new Map(kept), budget) as Config,
        inherited: toConfig(base, budget) as Config,
        variables: [...scope.referenced],
      };
    },
  };
}

function namesBases({ kind, children }: Syntax): boolean {
  return kind === 'AssignStatement' && children[0].text === BASE;
}
