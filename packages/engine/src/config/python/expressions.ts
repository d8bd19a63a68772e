import { type Call, callFunction, callMethod } from './builtins.js';
import { evaluateCondition, isCondition } from './conditions.js';
import { extend, getItem, setItem, slice, update } from './containers.js';
import { formatValue } from './formatting.js';
import { numberOf, piecesOf } from './literals.js';
import { calculate } from './operators.js';
import { Scope } from './scope.js';
import {
  commaSeparated,
  inside,
  PythonError,
  splitAt,
  type Syntax,
  unsupported,
} from './syntax.js';
import {
  asDict,
  asKey,
  asString,
  type Dict,
  InheritedDict,
  isNumeric,
  isTrue,
  itemsOf,
  type Scalar,
  tuple,
  typeName,
  type Value,
} from './values.js';

export function evaluate(node: Syntax, scope: Scope): Value {
  return scope.at(node, () => valueOf(node, scope));
}

/** Expressions with no brackets around them, which a comma makes a tuple. */
export function evaluateBare(nodes: readonly Syntax[], scope: Scope): Value {
  return nodes.length === 1 ? evaluate(nodes[0], scope) : tuple(evaluateItems(nodes, scope));
}

/** Binds a value to a name, an item or an attribute, or unpacks it over several of them. */
export function assign(targets: readonly Syntax[], value: Value, scope: Scope): void {
  const [target] = targets;
  if (targets.length > 1) {
    unpack(targets, value, scope);
  } else if (target.kind === 'VariableName') {
    scope.variables.set(target.text, value);
  } else if (target.kind === 'TupleExpression' || target.kind === 'ArrayExpression') {
    unpack(inside(target), value, scope);
  } else {
    const { container, key } = memberOf(target, scope);
    setItem(container, key, value, scope.budget);
  }
}

/** The two halves of `container[key]` or `container.key`. */
export function memberOf(node: Syntax, scope: Scope): { container: Value; key: Value } {
  if (node.kind !== 'MemberExpression') {
    throw unsupported(node);
  }
  const [object, subscript, property] = node.children;
  const container = evaluate(object, scope);
  if (subscript.kind === 'Subscript') {
    return { container, key: evaluateBare(inside(subscript), scope) };
  }

  if (!(container instanceof InheritedDict)) {
    const advice = container instanceof Map ? `. Write ['${property.text}']` : '';
    throw new PythonError(
      `this ${typeName(container)} has no attribute "${property.text}"${advice}`,
    );
  }
  return { container, key: property.text };
}

function valueOf(node: Syntax, scope: Scope): Value {
  if (isCondition(node)) {
    return evaluateCondition(node, (operand) => evaluate(operand, scope), scope.budget);
  }

  const [first, second, third, , fifth] = node.children;
  switch (node.kind) {
    case 'None':
      return null;
    case 'Boolean':
      return node.text === 'True';
    case 'Number':
      scope.budget.spend(node.text.length);
      return numberOf(node);
    case 'String':
    case 'FormatString':
      return stringOf(node, scope);
    case 'ContinuedString':
      return node.children.map((part) => asString(evaluate(part, scope))).join('');
    case 'VariableName':
      return scope.get(node.text);
    case 'ParenthesizedExpression':
      return evaluate(second, scope);
    case 'TupleExpression':
      return tuple(evaluateItems(inside(node), scope));
    case 'ArrayExpression':
      return evaluateItems(inside(node), scope);
    case 'DictionaryExpression':
      return dictOf(node, scope);
    case 'ArrayComprehensionExpression':
    case 'ComprehensionExpression':
      return comprehend(inside(node), scope, evaluateBare);
    case 'DictionaryComprehensionExpression':
      return new Map(comprehend(inside(node), scope, entryOf));
    case 'ConditionalExpression':
      return evaluate(isTrue(evaluate(third, scope)) ? first : fifth, scope);
    case 'UnaryExpression':
      return signed(node, evaluate(second, scope), scope);
    case 'BinaryExpression':
      return calculate(second.text, evaluate(first, scope), evaluate(third, scope), scope.budget);
    case 'MemberExpression':
      return readMember(node, scope);
    case 'CallExpression':
      return call(first, second, scope);
    default:
      throw unsupported(node);
  }
}

function evaluateItems(nodes: readonly Syntax[], scope: Scope): Value[] {
  const items: Value[] = [];
  for (const [first, starred] of commaSeparated(nodes)) {
    if (starred) {
      extend(items, evaluate(starred, scope), scope.budget);
    } else {
      items.push(evaluate(first, scope));
    }
  }
  return items;
}

function stringOf(node: Syntax, scope: Scope): string {
  scope.budget.spend(node.text.length);

  const pieces = piecesOf(node).map((piece) => {
    if (typeof piece === 'string') {
      return piece;
    }
    const [expression, spec, ...others] = inside(piece);
    if (others.length > 0 || (spec && spec.kind !== 'FormatSpec')) {
      throw unsupported(piece);
    }
    const text = formatValue(evaluate(expression, scope), spec?.text.slice(1) ?? '');
    scope.budget.spend(text.length);
    return text;
  });
  return pieces.join('');
}

function dictOf(node: Syntax, scope: Scope): Dict {
  const dict: Dict = new Map();
  for (const entry of commaSeparated(inside(node))) {
    if (entry[0].text === '**') {
      update(dict, asDict(evaluate(entry[1], scope)), scope.budget);
    } else {
      dict.set(...entryOf(entry, scope));
    }
  }
  return dict;
}

function entryOf([key, , value]: readonly Syntax[], scope: Scope): [Scalar, Value] {
  return [asKey(evaluate(key, scope)), evaluate(value, scope)];
}

/** `ELEMENT for TARGETS in ITEMS if CONDITION ...` */
function comprehend<Item>(
  nodes: readonly Syntax[],
  outer: Scope,
  make: (element: readonly Syntax[], scope: Scope) => Item,
): Item[] {
  const scope = new Scope(outer.budget, outer);
  const [element, ...loops] = splitAt(nodes, 'for');
  const made: Item[] = [];

  const run = (level: number): void => {
    scope.budget.descend(level);
    if (level === loops.length) {
      made.push(make(element, scope));
      return;
    }
    const [targets, rest] = splitAt(loops[level], 'in');
    const [items, ...conditions] = splitAt(rest, 'if');
    for (const item of itemsOf(evaluateBare(items, scope), scope.budget)) {
      assign(targets, item, scope);
      if (conditions.every((condition) => isTrue(evaluateBare(condition, scope)))) {
        run(level + 1);
      }
    }
  };
  run(0);
  return made;
}

function signed(node: Syntax, operand: Value, scope: Scope): Value {
  const sign = node.children[0].text;
  if (!isNumeric(operand) || sign === '~') {
    throw new PythonError(`${sign}${typeName(operand)} is not supported`);
  }
  return calculate('*', sign === '-' ? -1n : 1n, operand, scope.budget);
}

function readMember(node: Syntax, scope: Scope): Value {
  const [object, subscript] = node.children;
  const [range, ...others] = inside(subscript);

  if (range?.kind === 'Slice' && others.length === 0) {
    const sequence = evaluate(object, scope);
    const bounds = splitAt(range.children, ':').map(([bound]) =>
      bound ? evaluate(bound, scope) : null,
    );
    return slice(sequence, bounds, scope.budget);
  }
  const { container, key } = memberOf(node, scope);
  return getItem(container, key, scope.budget);
}

function call(callee: Syntax, argumentList: Syntax, scope: Scope): Value {
  const [object, dot, method] = callee.children;
  if (callee.kind === 'MemberExpression' && dot.kind === '.') {
    return callMethod(evaluate(object, scope), method.text, argumentsOf(argumentList, scope));
  }
  if (callee.kind !== 'VariableName') {
    throw unsupported(callee);
  }
  return callFunction(callee.text, argumentsOf(argumentList, scope));
}

function argumentsOf(list: Syntax, scope: Scope): Call {
  const { budget } = scope;
  const args: Value[] = [];
  const keywords: Dict = new Map();
  if (list.children.some(({ kind }) => kind === 'for')) {
    return { args: [comprehend(inside(list), scope, evaluateBare)], keywords, budget };
  }

  const addKeyword = (name: string, value: Value, at: Syntax): void => {
    if (keywords.has(name)) {
      throw new PythonError(`the argument "${name}" is given twice`, at.from);
    }
    budget.spend();
    keywords.set(name, value);
  };

  for (const nodes of commaSeparated(inside(list))) {
    const [first, second, third] = nodes;
    if (first.text === '**') {
      asDict(evaluate(second, scope)).forEach((value, name) =>
        addKeyword(asString(name), value, first),
      );
    } else if (second?.text === '=') {
      addKeyword(first.text, evaluate(third, scope), first);
    } else if (third) {
      throw unsupported(second);
    } else {
      extend(args, evaluateItems(nodes, scope), budget);
    }
  }
  return { args, keywords, budget };
}

function unpack(nodes: readonly Syntax[], value: Value, scope: Scope): void {
  const targets = commaSeparated(nodes);
  const starred = targets.find((target) => target.length > 1);
  if (starred) {
    throw unsupported(starred[0]);
  }

  const items = itemsOf(value, scope.budget);
  if (items.length !== targets.length) {
    throw new PythonError(`cannot unpack ${items.length} values into ${targets.length} names`);
  }
  targets.forEach((target, index) => assign(target, items[index], scope));
}
