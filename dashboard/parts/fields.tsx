import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { VESSEL_CLASSES } from '../../ais/codes.js';
import type { About } from '../../web-api/client.js';
import { navigate, SHARED, useAddress } from '../address.js';

export function Field({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

interface AddressFieldProps {
  label: string;
  /** Of the parameter in the address. */
  name: string;
  placeholder?: string;
}

/** Not bound to the address, so that a redraw does not wipe what is being typed; it starts afresh when that changes. */
export function AddressInput({
  label,
  name,
  type,
  ...rest
}: AddressFieldProps & {
  type?: 'date' | 'number' | 'search';
  size?: number;
  min?: string | number;
  max?: string | number;
}): JSX.Element {
  const value = useAddress()[name] ?? '';
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (input.current && input.current.value !== value) input.current.value = value;
  }, [value]);
  // A date that is typed passes through the years 2, 20 and 202.
  const change = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    if (!(type === 'date' && currentTarget.value.startsWith('0'))) navigate({ [name]: currentTarget.value.trim() });
  };
  return (
    <Field label={label}>
      <input
        ref={input}
        type={type as 'text'}
        step={type === 'number' ? 'any' : undefined}
        onChange={change}
        {...rest}
      />
    </Field>
  );
}

export const optionsOf = (values: readonly string[], text: (value: string) => string = String): JSX.Element[] =>
  values.map((value) => (
    <option key={value} value={value}>
      {text(value)}
    </option>
  ));

export function AddressSelect({
  label,
  name,
  placeholder = 'All',
  children,
}: AddressFieldProps & { children: ComponentChildren }): JSX.Element {
  return (
    <Field label={label}>
      <select
        value={useAddress()[name] ?? ''}
        onChange={({ currentTarget }) => navigate({ [name]: currentTarget.value })}
      >
        <option value="">{placeholder}</option>
        {children}
      </select>
    </Field>
  );
}

export function FilterBar({ about }: { about?: About }): JSX.Element {
  const address = useAddress();
  const days = { min: about?.firstDay ?? undefined, max: about?.lastDay ?? undefined };
  return (
    <search class="filters fields" aria-label="Filters">
      <AddressInput label="From (UTC)" name="from" type="date" {...days} />
      <AddressInput label="To" name="to" type="date" {...days} />
      <AddressInput label="Area" name="bbox" placeholder="west,south,east,north" size={26} />
      <AddressSelect label="Class" name="class">
        {optionsOf(VESSEL_CLASSES)}
      </AddressSelect>
      <AddressInput label="Vessel" name="mmsi" placeholder="MMSI" size={10} />
      {SHARED.some((name) => address[name]) && (
        <button type="button" onClick={() => navigate(Object.fromEntries(SHARED.map((name) => [name, undefined])))}>
          Clear filters
        </button>
      )}
    </search>
  );
}
