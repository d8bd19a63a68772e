import { requestJson } from '@limpid/web/ui';
import { createContext, use } from 'react';

import type { Limits, Model, Sample, Status } from '../../server/api.js';

/** What the server offers. */
export interface Catalogue {
  readonly limits: Limits;
  readonly samples: readonly Sample[];
  readonly models: readonly Model[];
}

interface LiveCatalogue extends Catalogue {
  readonly refresh: () => Promise<Catalogue>;
}

export const CatalogueContext = createContext<LiveCatalogue | undefined>(undefined);

export function useCatalogue(): LiveCatalogue {
  return use(CatalogueContext)!;
}

export async function fetchCatalogue(): Promise<Catalogue> {
  const [{ limits }, samples, models] = await Promise.all([
    requestJson<Status>('/api/status'),
    requestJson<Sample[]>('/api/samples'),
    requestJson<Model[]>('/api/models'),
  ]);
  return { limits, samples, models };
}
