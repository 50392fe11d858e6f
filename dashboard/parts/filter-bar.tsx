import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { addDays } from '../../ais/calendar.js';
import { VESSEL_CLASSES } from '../../ais/codes.js';
import type { About } from '../../web-api/client.js';
import { navigate, SHARED, useAddress } from '../address.js';
import { AddressInput, AddressSelect, optionsOf } from './fields.js';
import { StretchSelect } from './stretches.js';

export function FilterBar({ about }: { about?: About }): JSX.Element {
  const address = useAddress();
  const days = { min: about?.firstDay ?? undefined, max: about?.lastDay ? addDays(about.lastDay, 1) : undefined };
  const isFiltered = SHARED.some((name) => address[name]);
  const [isOpen] = useState(() => isFiltered || matchMedia('(min-width: 900px)').matches);
  return (
    <details class="filters" open={isOpen}>
      <summary>Filters{isFiltered && ' (on)'}</summary>
      <search class="fields" aria-label="Filters">
        {about && about.stretches.length > 1 && <StretchSelect about={about} />}
        <AddressInput label="From (UTC)" name="from" type={isDay(address.from) ? 'date' : undefined} {...days} />
        <AddressInput label="To (not included)" name="to" type={isDay(address.to) ? 'date' : undefined} {...days} />
        <AddressInput label="Area" name="bbox" placeholder="west,south,east,north" size={26} />
        <AddressSelect label="Class" name="class">
          {optionsOf(VESSEL_CLASSES)}
        </AddressSelect>
        <AddressInput label="Vessel" name="mmsi" placeholder="MMSI" size={10} />
        {isFiltered && (
          <button type="button" onClick={() => navigate(Object.fromEntries(SHARED.map((name) => [name, undefined])))}>
            Clear filters
          </button>
        )}
        {address.to && isDay(address.to) && address.from === address.to && (
          <button type="button" class="primary" onClick={() => navigate({ to: addDays(address.to as string, 1) })}>
            No time lies between these: show that day
          </button>
        )}
      </search>
    </details>
  );
}

/** A month or a time, which the address may hold too, is shown as text. */
const isDay = (text?: string): boolean => !text || (/^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)));
