import { useHotkeys, useView, Viewer, viewHotkeys, ZoomControls } from '@limpid/web/ui';
import { type ReactNode, useState } from 'react';

import type { RunImage } from '../../server/api.js';
import { Menu, Slider } from '../controls/field.js';
import { spellCount } from '../wording.js';
import type { ShownRun } from './use-runs.js';

const titleOf = ({ mode, name }: RunImage): string => (mode === 'val' ? name : `${name} (${mode})`);

/** One logged picture from each run, at one step and with one zoom. */
export function Pictures({ runs }: { readonly runs: readonly ShownRun[] }): ReactNode {
  const [size, setSize] = useState({ width: 3, height: 1 });
  const [chosenTitle, setTitle] = useState<string>();
  const [chosenStep, setStep] = useState(Infinity);
  const view = useView(size);
  useHotkeys(viewHotkeys(view));

  const all = runs.flatMap(({ images }) => images);
  const titles = [...new Set(all.map(titleOf))];
  const title = titles.find((each) => each === chosenTitle) ?? titles[0];
  const isChosen = (image: RunImage): boolean => titleOf(image) === title;
  const steps = [...new Set(all.filter(isChosen).map(({ step }) => step))].sort((a, b) => a - b);
  const place = Math.max(
    0,
    steps.findLastIndex((step) => step <= chosenStep),
  );
  const shown = runs.map(({ images }) =>
    images.findLast((image) => isChosen(image) && image.step <= steps[place]),
  );

  return (
    <section className="pictures card" aria-label="Validation images">
      <header>
        <Menu
          label="Image"
          value={title}
          options={titles.map((each) => [each, each] as const)}
          onChange={setTitle}
        />
        <Slider
          label="Step"
          value={place}
          min={0}
          max={steps.length - 1}
          format={(index) => spellCount(steps[index])}
          // At its end the slider follows the run.
          onChange={(index) => setStep(index === steps.length - 1 ? Infinity : steps[index])}
        />
        <ZoomControls view={view} />
      </header>

      <div className="picture-row">
        {runs.map(({ id, name, colour }, index) => {
          const image = shown[index];
          const setsSize = image === shown.find(Boolean);
          return (
            <figure key={id} aria-label={name}>
              <div className="picture-box" style={{ aspectRatio: size.width / size.height }}>
                <Viewer view={view}>
                  {image && (
                    <img
                      key={String(setsSize)}
                      src={image.url}
                      alt={`${title} at step ${image.step}`}
                      onLoad={({ currentTarget: { naturalWidth, naturalHeight } }) =>
                        setsSize && setSize({ width: naturalWidth, height: naturalHeight })
                      }
                    />
                  )}
                </Viewer>
              </div>
              <figcaption>
                <span className="swatch" style={{ background: colour }} />
                <span className="name">{name}</span>
                <span className="hint">{image ? `at ${spellCount(image.step)}` : 'none yet'}</span>
              </figcaption>
            </figure>
          );
        })}
      </div>
    </section>
  );
}
