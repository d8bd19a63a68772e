import { type BackendArgs, exists, joinUri, listFiles } from '@limpid/fileio/storage';

/** The files of a dataset that a layout has looked at, by their paths from its root. */
export class FileTree {
  readonly root: string;
  readonly backendArgs: BackendArgs | undefined;
  private readonly seen = new Set<string>();

  constructor(root: string, backendArgs?: BackendArgs) {
    this.root = root;
    this.backendArgs = backendArgs;
  }

  /** The matches among the paths inside a folder, in natural order. A missing folder has none. */
  async find(folder: string, pattern: RegExp): Promise<RegExpExecArray[]> {
    const { backendArgs } = this;
    const uri = this.uriOf(folder);
    const names = (await exists(uri, backendArgs))
      ? await listFiles(uri, { recursive: true, backendArgs })
      : [];

    names.forEach((name) => this.seen.add(`${folder}/${name}`));
    return names.map((name) => pattern.exec(name)).filter((match) => match !== null);
  }

  /** Whether {@link find} came across a file. */
  has(path: string): boolean {
    return this.seen.has(path);
  }

  uriOf(path: string): string {
    return joinUri(this.root, path);
  }
}
