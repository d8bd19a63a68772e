import {
  type BuildOptions,
  ConfigError,
  type ConfigPlace,
  type Registry,
} from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';

/** Where a section of a config stands, and the registry that knows its types. */
export interface ConfigContext extends BuildOptions {
  readonly registry: Registry;
}

/** Runs a component's factory, whose errors come too late for the registry to give them a place. */
export function placingErrors<Result>(place: ConfigPlace, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    const lacksPlace = cause instanceof LimpidError && !(cause instanceof ConfigError);
    throw lacksPlace ? new ConfigError(place, `: ${cause.message}`, { cause }) : cause;
  }
}
