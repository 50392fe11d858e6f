import type { ComponentChildren, JSX } from 'preact';
import type { ReportRow } from '../../web-api/client.js';
import { labelOf } from '../wording.js';
import { Table, VesselLink } from './layout.js';

const cellFor =
  (name: string, type: string) =>
  (row: ReportRow): ComponentChildren => {
    const value = row[name];
    if (value === null) return '';
    if (name === 'mmsi') return <VesselLink mmsi={String(value)} />;
    if (name === 'lat' || name === 'lon' || name === 'vesselType') return String(value);
    return type === 'time' ? String(value).slice(0, 19).replace('T', ' ') : value;
  };

export function ReportTable({ rows, columns }: { rows: ReportRow[]; columns: Record<string, string> }): JSX.Element {
  return (
    <Table
      rows={rows}
      columns={Object.fromEntries(Object.entries(columns).map(([name, type]) => [labelOf(name), cellFor(name, type)]))}
    />
  );
}
