import { isDeepStrictEqual } from 'node:util';

import { type ConfigPlace, parseOptions, toConfigKey } from '@limpid/core/registry';
import { z } from 'zod';

import type { InputConvention } from '../../networks/flow-network.js';
import {
  amendConvention,
  type StatedConvention,
  statedConvention,
} from '../../networks/stated-convention.js';

const stating = z.looseObject({
  /** RAFT has this as an option of its own. */
  channelOrder: statedConvention.shape.channelOrder,
  convention: statedConvention.default({}),
});

/** What a network's config says of its convention. */
export function conventionIn(config: unknown, place: ConfigPlace): StatedConvention {
  const { channelOrder, convention } = parseOptions(stating, config, place);
  return { ...(channelOrder && { channelOrder }), ...convention };
}

/** The settings, in a config's spelling, that `stated` changes in a convention. */
export function departures(
  from: InputConvention,
  stated: StatedConvention,
): Record<string, unknown> {
  const changed = Object.entries(amendConvention(from, stated)).filter(
    ([name, value]) => !isDeepStrictEqual(value, from[name as keyof InputConvention]),
  );
  return Object.fromEntries(changed.map(([name, value]) => [toConfigKey(name), value]));
}
