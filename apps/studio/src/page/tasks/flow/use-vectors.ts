import { type Point, request } from '@limpid/web/ui';
import { useEffect, useEffectEvent, useState } from 'react';

import type { StoredFile } from '../../../server/api.js';

/** A .flo file has a tag, its width and its height, and then each pixel's vector. All take 4 bytes. */
const FLO = { width: 4, height: 8, vectors: 12, number: 4 };

/** Loads a flow field, and gives the vector at a pixel of it. */
export function useVectors(
  file: StoredFile | undefined,
  onProblem: (problem: unknown) => void,
): (pixel: Point) => Point | undefined {
  const [loaded, setLoaded] = useState<{ url: string; bytes: DataView }>();
  const url = file?.url;
  const report = useEffectEvent(onProblem);

  useEffect(() => {
    const loading = new AbortController();
    if (url !== undefined) {
      request(url, { signal: loading.signal })
        .then((response) => response.arrayBuffer())
        .then((buffer) => setLoaded({ url, bytes: new DataView(buffer) }))
        .catch((error: unknown) => loading.signal.aborted || report(error));
    }
    return () => loading.abort();
  }, [url]);

  return (pixel) => (loaded && loaded.url === url ? vectorAt(loaded.bytes, pixel) : undefined);
}

function vectorAt(bytes: DataView, { x, y }: Point): Point | undefined {
  const width = bytes.getInt32(FLO.width, true);
  if (x < 0 || y < 0 || x >= width || y >= bytes.getInt32(FLO.height, true)) {
    return undefined;
  }
  const start = FLO.vectors + 2 * FLO.number * (y * width + x);
  return { x: bytes.getFloat32(start, true), y: bytes.getFloat32(start + FLO.number, true) };
}
