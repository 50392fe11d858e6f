/** Two areas, each a box that is drawn or typed, or a port that is picked. */

import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { About, PortArea } from '../../web-api/client.js';
import { navigate } from '../address.js';
import { api, firstItems, useAction, useAnswer } from '../answers.js';
import { boxOf, boxShape, boxText } from '../parts/boxes.js';
import { COLOURS } from '../parts/chart.js';
import { Field, optionsOf } from '../parts/fields.js';
import { Card } from '../parts/layout.js';
import { ChartMap } from '../parts/map.js';
import { alarmAreaOverlay, boundingBoxOf, densityOverlay, pointAt, pointOverlay, shapeOf } from '../parts/overlays.js';
import { labelOf } from '../wording.js';
import { RunProgress } from './run-progress.js';

const ENDS = ['from', 'to'] as const;
type End = (typeof ENDS)[number];

const portName = ({ name, country }: PortArea): string => `${name}, ${country}`;

export function NewRoute({ about }: { about: About }): JSX.Element {
  const [texts, setTexts] = useState({ from: '', to: '' });
  const [drawing, setDrawing] = useState<{ end: End; corner?: number[] }>();
  const [run, setRun] = useState<{ id: string; name: string }>();
  const ports = useAnswer(() => firstItems(api.ports), []);
  const action = useAction();

  const portFor = (end: End): PortArea | undefined =>
    ports.value?.find((port) =>
      [portName(port), port.name].some((name) => name.toLowerCase() === texts[end].trim().toLowerCase()),
    );
  const areas = ENDS.flatMap((end) => {
    const port = portFor(end);
    if (port) return shapeOf(port.area, { label: labelOf(end) });
    const box = boxOf(texts[end]);
    return box ? boxShape(box, labelOf(end)) : [];
  });

  const addCorner = (lon: number, lat: number): void => {
    if (drawing?.corner)
      setTexts({ ...texts, [drawing.end]: boxText(boundingBoxOf([drawing.corner, [lon, lat]]) ?? []) });
    setDrawing(drawing && !drawing.corner ? { ...drawing, corner: [lon, lat] } : undefined);
  };
  const open = (name: string): void => navigate({ route: name, adding: undefined });
  const add = action.submit(async ({ name }) => {
    const added = await api.addRoute(name, {
      from: portFor('from')?.area ?? texts.from,
      to: portFor('to')?.area ?? texts.to,
    });
    if (added.run) setRun({ id: added.run, name });
    else open(name);
  });

  return (
    <Card title="Add a route">
      <form class="fields" onSubmit={add}>
        <Field label="Name">
          <input name="name" required maxLength={100} />
        </Field>
        {ENDS.map((end) => (
          <div key={end} class="fields">
            <Field label={`${labelOf(end)} area`}>
              <input
                required
                list="ports"
                size={26}
                placeholder="a port, or west,south,east,north"
                value={texts[end]}
                onInput={({ currentTarget }) => setTexts({ ...texts, [end]: currentTarget.value })}
              />
            </Field>
            <button
              type="button"
              aria-label={`Draw the ${end} area`}
              aria-pressed={drawing?.end === end}
              onClick={() => setDrawing(drawing?.end === end ? undefined : { end })}
            >
              Draw
            </button>
          </div>
        ))}
        <datalist id="ports">
          {useMemo(() => optionsOf([...new Set(ports.value?.map(portName))], () => ''), [ports.value])}
        </datalist>
        <button type="submit" class="primary" disabled={action.isBusy}>
          Find its passages
        </button>
      </form>
      {action.failure}
      {drawing && <p role="status">Click {drawing.corner ? 'the opposite' : 'one'} corner of the area on the map.</p>}
      {run && (
        <RunProgress
          id={run.id}
          onEnd={({ state }) => {
            if (state === 'completed') open(run.name);
          }}
        />
      )}
      <ChartMap
        about={about}
        label="Map to draw the areas on"
        isTall
        onClick={drawing && addCorner}
        overlays={{
          density: densityOverlay({}, 0.6),
          areas: alarmAreaOverlay(areas),
          corner: pointOverlay(
            drawing?.corner ? [pointAt({ lon: drawing.corner[0], lat: drawing.corner[1] })] : [],
            COLOURS.alarm,
          ),
        }}
      />
    </Card>
  );
}
