import { type Point, useHotkeys, useView, Viewer, viewHotkeys } from '@limpid/web/ui';
import { type ReactNode, useState } from 'react';

import type { StoredFile } from '../../../server/api.js';
import { Choice } from '../../controls/field.js';
import { Marker } from '../../frame/marker.js';
import { StageBar } from '../../frame/stage.js';
import { arrowKeys, middleOf, movedWithin, sizeOf } from '../../geometry.js';
import { outputOf } from '../../service/use-job.js';
import type { Task } from '../../service/use-task.js';
import { spellSize } from '../../wording.js';
import { useVectors } from './use-vectors.js';

interface FlowStageProps {
  readonly task: Task;
  readonly first: StoredFile | undefined;
  readonly second: StoredFile | undefined;
}

/** One of the two frames or their motion, with the vector at the pointer. */
export function FlowStage({ task, first, second }: FlowStageProps): ReactNode {
  const view = useView(sizeOf(first ?? second));
  const motion = outputOf(task.job, 'result');
  const wheel = outputOf(task.job, 'wheel');
  const vectorAt = useVectors(outputOf(task.job, 'vectors'), task.report);
  const [probe, setProbe] = useState<Point>();
  // A choice lasts until the next result, which is then shown.
  const [choice, setChoice] = useState<{ name: string; motion: string | undefined }>();

  const layers = Object.entries({ First: first, Second: second, Motion: motion }).filter(
    ([, file]) => file !== undefined,
  );
  const names = layers.map(([name]) => name);
  const chosen = choice?.motion === motion?.id && names.find((name) => name === choice?.name);
  const shown = chosen || (motion ? 'Motion' : names[0]);
  const show = (name: string): void => setChoice({ name, motion: motion?.id });

  const moveProbe = (by: Point): void =>
    setProbe(movedWithin(view.content, probe ?? middleOf(view.visible), by));
  useHotkeys({
    ...viewHotkeys(view),
    ...(motion && arrowKeys(view, moveProbe)),
    f: () => show(names[(names.indexOf(shown) + 1) % names.length]),
  });

  const pixel = probe && { x: Math.floor(probe.x), y: Math.floor(probe.y) };
  const vector = pixel && vectorAt(pixel);
  const hair = 1 / view.placement.scale;

  return (
    <>
      <Viewer view={view} onPoint={setProbe}>
        {layers.map(([name, file]) => (
          <img key={name} src={file?.viewUrl} alt={name} hidden={name !== shown} />
        ))}
        {pixel && vector && (
          <Marker view={view}>
            <g transform={`translate(${pixel.x + 0.5} ${pixel.y + 0.5})`}>
              <circle r={5 * hair} />
              <line x2={vector.x} y2={vector.y} />
              <circle cx={vector.x} cy={vector.y} r={hair} />
            </g>
          </Marker>
        )}
      </Viewer>
      {wheel && (
        <Legend wheel={wheel} rim={task.job?.facts.maxFlow ?? 1} pixel={pixel} vector={vector} />
      )}
      <StageBar view={view} caption={spellSize(view.content)}>
        <Choice
          label="Show"
          value={shown}
          options={names.map((name) => [name, name] as const)}
          onChange={show}
        />
      </StageBar>
    </>
  );
}

interface LegendProps {
  readonly wheel: StoredFile;
  /** The length of a vector at the wheel's rim. */
  readonly rim: number;
  readonly pixel: Point | undefined;
  readonly vector: Point | undefined;
}

function Legend({ wheel, rim, pixel, vector }: LegendProps): ReactNode {
  const signed = (length: number): string =>
    `${length < 0 ? '−' : '+'}${Math.abs(length).toFixed(2)}`;
  const across = (length: number): string => `${50 + (50 * length) / rim}%`;

  return (
    <aside className="legend card">
      <div className="wheel">
        <img src={wheel.viewUrl} alt="Colour wheel" />
        {vector && <span style={{ left: across(vector.x), top: across(vector.y) }} />}
      </div>
      <div>
        <output aria-label="Vector">
          {pixel && vector ? (
            <>
              <strong>{Math.hypot(vector.x, vector.y).toFixed(2)} px</strong>
              <span>
                x {signed(vector.x)}, y {signed(vector.y)}
              </span>
              <span className="hint">
                at {pixel.x}, {pixel.y}
              </span>
            </>
          ) : (
            'Point at the picture to read its motion'
          )}
        </output>
        <p className="hint">The rim is {rim.toFixed(1)} px</p>
      </div>
    </aside>
  );
}
