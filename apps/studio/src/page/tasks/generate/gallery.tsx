import { Dialog } from '@limpid/web/ui';
import { Fragment, type ReactNode, useState } from 'react';

import type { Output, RequestOf } from '../../../server/api.js';
import { Download } from '../../controls/download.js';

/** Smaller pictures are drawn with square pixels, as smoothing would only smear them. */
const SMOOTH_SIDE = 128;

interface GalleryProps {
  readonly request: RequestOf<'generate'>;
  readonly outputs: readonly Output[];
}

/** A place for each picture, filled as it comes. A mix is a table, with its two sources at the edges. */
export function Gallery({ request: { seeds, mix }, outputs }: GalleryProps): ReactNode {
  const [enlarged, setEnlarged] = useState<Output>();
  const isCoarse = (outputs.at(0)?.file.width ?? SMOOTH_SIDE) < SMOOTH_SIDE;

  const cell = (seed: number, fineSeed?: number): ReactNode => {
    const output = outputs.find((each) => each.seed === seed && each.fineSeed === fineSeed);
    return (
      <figure key={`${seed} ${fineSeed}`} data-mixed={fineSeed !== undefined}>
        <button type="button" disabled={!output} onClick={() => setEnlarged(output)}>
          {output && <img src={output.file.viewUrl} alt={nameOf(output)} />}
        </button>
        <figcaption>{fineSeed === undefined ? `Seed ${seed}` : `${seed} + ${fineSeed}`}</figcaption>
      </figure>
    );
  };

  return (
    <div className="gallery-scroll" data-coarse={isCoarse}>
      {mix === undefined ? (
        <div className="gallery">{seeds.map((seed) => cell(seed))}</div>
      ) : (
        <div
          className="gallery mix"
          style={{ gridTemplateColumns: `repeat(${mix.seeds.length + 1}, minmax(72px, 160px))` }}
        >
          <p className="hint">Shape from the left, colour and texture from the top</p>
          {mix.seeds.map((seed) => cell(seed))}
          {seeds.map((seed) => (
            <Fragment key={seed}>
              {cell(seed)}
              {mix.seeds.map((fineSeed) => cell(seed, fineSeed))}
            </Fragment>
          ))}
        </div>
      )}
      {enlarged && (
        <Dialog title={nameOf(enlarged)} onClose={() => setEnlarged(undefined)}>
          <img className="enlarged" src={enlarged.file.viewUrl} alt="" />
          <Download file={enlarged.file} />
        </Dialog>
      )}
    </div>
  );
}

function nameOf({ seed, fineSeed }: Output): string {
  return `Seed ${seed}${fineSeed === undefined ? '' : ` in the style of ${fineSeed}`}`;
}
