/** A Python class or function that a pickle names. Nothing is imported or called. */
export class PythonClass {
  /** With its module, as in `collections.OrderedDict`. */
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

/** What a pickle would have had Python build, kept as a description. */
export class PythonObject {
  /** The class or function that makes it, as in `argparse.Namespace`. */
  readonly type: string;
  /** Its arguments, or `[positional, keywords]` in the rare call that has keywords. */
  args: unknown[];
  /** What `__setstate__` would get: usually the attributes. */
  state: unknown = null;
  /** The contents of a subclass of list. */
  items: unknown[] = [];
  /** The contents of a subclass of dict. */
  entries = new Map<unknown, unknown>();

  constructor(type: string, args: unknown[]) {
    this.type = type;
    this.args = args;
  }
}
