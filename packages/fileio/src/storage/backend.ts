/**
 * A backend's name and options as configs give them: MMEngine's `backend_args` or
 * `file_client_args` (`{ backend: 'petrel', path_mapping }`), or BasicSR's `io_backend`
 * (`{ type: 'lmdb' }`).
 */
export type BackendArgs = Readonly<Record<string, unknown>>;

/**
 * A place that holds files. Every method takes a whole URI. A backend leaves out what it cannot do,
 * and the operation then fails with a message that says so.
 */
export interface StorageBackend {
  read(uri: string): Promise<Uint8Array>;

  /** Whether `uri` names a file or a folder. */
  exists(uri: string): Promise<boolean>;

  /** Stores a whole file, given in pieces. A failed write must leave the old file or none. */
  write?(uri: string, pieces: readonly Uint8Array[]): Promise<void>;

  /** The files in a folder, in any order, as relative paths with forward slashes. */
  list?(uri: string, recursive: boolean): Promise<string[]>;

  /** Removes a file. It is no error if there is none. */
  remove?(uri: string): Promise<void>;
}

export interface BackendDefinition {
  /** The URI schemes that choose this backend, without `://`. */
  schemes?: readonly string[];

  /** The options that `create` takes. Any other is reported as a mistake. */
  options?: readonly string[];

  /** Options that only a Python client has a use for. They are accepted with a warning. */
  unusedOptions?: readonly string[];

  /** Called on first use, once for each distinct set of options. */
  create(options: BackendArgs): StorageBackend | Promise<StorageBackend>;
}
