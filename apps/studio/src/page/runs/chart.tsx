import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import UPlot from 'uplot';

import type { Curve } from '../../server/api.js';
import { spellCount } from '../wording.js';

const HEIGHT = 190;
/** A canvas cannot follow the theme by itself, so these suit both. */
const AXIS: UPlot.Axis = {
  stroke: '#858585',
  font: '11px "Inter Variable", system-ui',
  grid: { stroke: '#85858526', width: 1 },
  ticks: { show: false },
  gap: 6,
};
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

export interface Line {
  readonly run: string;
  readonly colour: string;
  readonly curve: Curve;
}

interface ChartProps {
  readonly title: string;
  readonly mode: string;
  readonly lines: readonly Line[];
  readonly isLogarithmic: boolean;
}

/** One value of several runs by step. The figures below it are the last, or those at the pointer. */
export function Chart({ title, mode, lines, isLogarithmic }: ChartProps): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot>(undefined);
  const [pointedStep, setPointedStep] = useState<number>();
  const colours = lines.map(({ colour }) => colour).join(' ');
  // A logarithmic axis has no place for zero or less.
  const isLog =
    isLogarithmic && lines.every(({ curve }) => curve.values.every((value) => (value ?? 1) > 0));

  const data = useEffectEvent(() => join(lines));
  useEffect(() => {
    const element = box.current!;
    const options = optionsFor(colours.split(' '), isLog, setPointedStep);
    const made = new UPlot({ ...options, width: element.clientWidth }, data(), element);
    const observer = new ResizeObserver(() =>
      made.setSize({ width: element.clientWidth, height: HEIGHT }),
    );
    observer.observe(element);
    plot.current = made;
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [colours, isLog]);
  useEffect(() => plot.current!.setData(join(lines)), [lines]);

  return (
    <figure className="chart card" aria-label={`${title}, ${mode}`}>
      <figcaption>
        <h2>{title}</h2>
        <span className="hint">{mode}</span>
      </figcaption>
      <div ref={box} className="plot" style={{ height: HEIGHT }} />
      <ul>
        {lines.map(({ run, colour, curve }) => {
          const index = nearest(curve.steps, pointedStep);
          const value = curve.values[index];
          return (
            <li key={run}>
              <span className="swatch" style={{ background: colour }} />
              <span className="name">{run}</span>
              <strong>{value === null ? 'not finite' : spellValue(value)}</strong>
              <span className="hint">at {spellCount(Math.round(curve.steps[index]))}</span>
            </li>
          );
        })}
      </ul>
    </figure>
  );
}

function optionsFor(
  colours: string[],
  isLog: boolean,
  onPoint: (step: number | undefined) => void,
): Omit<UPlot.Options, 'width'> {
  const labels =
    (spell: (value: number) => string) =>
    (_: UPlot, ticks: (number | null)[]): string[] =>
      ticks.map((tick) => (tick === null ? '' : spell(tick)));

  return {
    height: HEIGHT,
    legend: { show: false },
    cursor: { y: false, drag: { x: false } },
    scales: { x: { time: false }, y: { distr: isLog ? 3 : 1 } },
    axes: [
      { ...AXIS, size: 24, space: 60, values: labels((step) => COMPACT.format(step)) },
      { ...AXIS, size: 52, values: labels(spellValue) },
    ],
    series: [{}, ...colours.map((stroke) => ({ stroke, width: 1.75, points: { fill: stroke } }))],
    hooks: {
      setCursor: [
        ({ cursor: { idx }, data }) => onPoint(typeof idx === 'number' ? data[0][idx] : undefined),
      ],
    },
  };
}

function join(lines: readonly Line[]): UPlot.AlignedData {
  return UPlot.join(lines.map(({ curve }) => [curve.steps, curve.values]));
}

function nearest(steps: readonly number[], step = Infinity): number {
  const next = steps.findIndex((each) => each >= step);
  if (next === -1) {
    return steps.length - 1;
  }
  return next > 0 && step - steps[next - 1] < steps[next] - step ? next - 1 : next;
}

function spellValue(value: number): string {
  const rounded = Number(value.toPrecision(4));
  return rounded !== 0 && Math.abs(rounded) < 0.001 ? rounded.toExponential() : String(rounded);
}
