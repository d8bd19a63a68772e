import { extend, getItem, removeItem, setItem } from './containers.js';
import { assign, evaluate, evaluateBare, memberOf } from './expressions.js';
import { calculate } from './operators.js';
import type { Scope } from './scope.js';
import { commaSeparated, PythonError, splitAt, type Syntax, unsupported } from './syntax.js';
import { isList, isTrue, itemsOf, type Value } from './values.js';

type Jump = 'break' | 'continue' | undefined;

export function runFile(statements: readonly Syntax[], scope: Scope): void {
  for (const statement of statements) {
    const jump = runBlock([statement], scope);
    if (jump) {
      throw new PythonError(`"${jump}" is outside a loop`, statement.from);
    }
  }
}

function runBlock(statements: readonly Syntax[], scope: Scope): Jump {
  for (const statement of statements) {
    const jump = scope.at(statement, () => run(statement, scope));
    if (jump) {
      return jump;
    }
  }
  return undefined;
}

function run(statement: Syntax, scope: Scope): Jump {
  const { kind, children } = statement;
  switch (kind) {
    case 'Body':
    case 'StatementGroup':
      return runBlock(
        children.filter((child) => child.kind !== ':' && child.kind !== ';'),
        scope,
      );
    case 'IfStatement':
      return runIf(children, scope);
    case 'ForStatement':
      return runFor(statement, scope);
    case 'BreakStatement':
      return 'break';
    case 'ContinueStatement':
      return 'continue';
    case 'PassStatement':
      break;
    case 'ExpressionStatement':
      evaluateBare(children, scope);
      break;
    case 'AssignStatement':
      runAssignment(children, scope);
      break;
    case 'UpdateStatement':
      runUpdate(statement, scope);
      break;
    case 'DeleteStatement':
      commaSeparated(children.slice(1)).forEach(([target]) => runDelete(target, scope));
      break;
    default:
      throw unsupported(statement);
  }
  return undefined;
}

function runAssignment(nodes: readonly Syntax[], scope: Scope): void {
  const sides = splitAt(
    nodes.filter(({ kind }) => kind !== 'TypeDef'),
    'AssignOp',
  );
  // `name: type` alone assigns nothing.
  if (sides.length > 1) {
    const value = evaluateBare(sides[sides.length - 1], scope);
    sides.slice(0, -1).forEach((targets) => assign(targets, value, scope));
  }
}

function runUpdate(statement: Syntax, scope: Scope): void {
  const [target, operator, ...right] = statement.children;
  if (operator.kind !== 'UpdateOp') {
    throw unsupported(statement);
  }

  const updated = (present: Value): Value => {
    const operand = evaluateBare(right, scope);
    const result =
      operator.text === '+=' && isList(present)
        ? [...itemsOf(present, scope.budget), ...itemsOf(operand, scope.budget)]
        : calculate(operator.text.slice(0, -1), present, operand, scope.budget);
    if (!isList(present)) {
      return result;
    }
    // A list changes in place, so every name and container that holds it sees the change.
    present.length = 0;
    extend(present, result, scope.budget);
    return present;
  };

  if (target.kind === 'VariableName') {
    assign([target], updated(evaluate(target, scope)), scope);
  } else {
    const { container, key } = memberOf(target, scope);
    setItem(container, key, updated(getItem(container, key, scope.budget)), scope.budget);
  }
}

function runDelete(target: Syntax, scope: Scope): void {
  if (target.kind === 'VariableName') {
    evaluate(target, scope);
    scope.variables.delete(target.text);
  } else {
    const { container, key } = memberOf(target, scope);
    removeItem(container, key, scope.budget);
  }
}

/** `if TEST BODY (elif TEST BODY)* (else BODY)?` */
function runIf(nodes: readonly Syntax[], scope: Scope): Jump {
  for (let at = 0; at < nodes.length; at += 3) {
    const [keyword, test, body] = nodes.slice(at, at + 3);
    if (keyword.kind === 'else') {
      return runBlock([test], scope);
    }
    if (isTrue(evaluate(test, scope))) {
      return runBlock([body], scope);
    }
  }
  return undefined;
}

function runFor(statement: Syntax, scope: Scope): Jump {
  const [[keyword, ...loop], otherwise = []] = splitAt(statement.children, 'else');
  if (keyword.kind !== 'for') {
    throw unsupported(statement);
  }
  const [targets, items] = splitAt(loop.slice(0, -1), 'in');
  const source = evaluateBare(items, scope);

  // Like Python's, the loop sees the changes that its body makes to the list.
  for (const item of Array.isArray(source) ? source : itemsOf(source, scope.budget)) {
    assign(targets, item, scope);
    if (runBlock(loop.slice(-1), scope) === 'break') {
      return undefined;
    }
  }
  return runBlock(otherwise, scope);
}
