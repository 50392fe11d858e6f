/**
 * Decoders and feeds that write each AIS message as JSON. A vessel's particulars come in other messages than its
 * positions. Fields are found by their usual names, so an entry says only what is unusual.
 */

import type { Field } from '../layout/fields.js';
import type { Divisors } from '../layout/units.js';
import { isObject, type Json, type JsonObject } from './values.js';

export interface MessageDialect {
  name: string;
  /** Members that every record has. */
  marks: string[];
  /** Or what stands before every record, with the MMSI as its first group. */
  topic?: RegExp;
  /** Makes plain records of one, or none if it holds nothing of a vessel. */
  reshape?(record: JsonObject): JsonObject[];
  /** The time of a record that is no vessel's, which dates those after it. */
  clockOf?(record: JsonObject): Json | undefined;
  /** The member that has the message's number in ITU-R M.1371. */
  type?: string;
  columns?: Partial<Record<Field, string>>;
  divisorsOf?(record: JsonObject): Divisors;
  /** Month, day, hour and minute. */
  etaOf?(record: JsonObject): unknown[];
}

const membersOf = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});
const listOf = (value: Json | undefined): JsonObject[] => (Array.isArray(value) ? value.filter(isObject) : []);

const TENTHS = { sog: 10, cog: 10, draught_m: 10 };

/** Signal K's paths. Its name and call sign come under the empty path. */
const SIGNAL_K: Record<string, (value: Json) => JsonObject> = {
  '': (value) => {
    const { name, communication, registrations } = membersOf(value);
    return { name, callsign: membersOf(communication).callsignVhf, imo: membersOf(registrations).imo };
  },
  name: (name) => ({ name }),
  'communication.callsignVhf': (callsign) => ({ callsign }),
  'navigation.position': membersOf,
  'navigation.speedOverGround': (sog) => ({ sog }),
  'navigation.courseOverGroundTrue': (cog) => ({ cog }),
  'navigation.headingTrue': (heading) => ({ heading }),
  'navigation.state': (status) => ({ status }),
  'navigation.destination.commonName': (destination) => ({ destination }),
  'design.aisShipType': (type) => ({ shiptype: membersOf(type).id }),
  'design.length': (length) => ({ length: membersOf(length).overall }),
  'design.beam': (beam) => ({ beam }),
  'design.draft': (draft) => ({ draught: membersOf(draft).current ?? membersOf(draft).maximum }),
  'sensors.ais.class': (aisclass) => ({ aisclass }),
};

const MESSAGE_DIALECTS: MessageDialect[] = [
  {
    name: 'aisstream.io',
    marks: ['MessageType', 'MetaData'],
    // The position in `MetaData` is only the last known one.
    reshape: ({ Message, MetaData }) => {
      const { MMSI, ShipName, time_utc } = membersOf(MetaData);
      return [{ MMSI, ShipName, time_utc, ...membersOf(Object.values(membersOf(Message))[0]) }];
    },
    type: 'MessageID',
    columns: { time: 'time_utc', vessel_type: 'Type' },
    etaOf: ({ Eta }) => ['Month', 'Day', 'Hour', 'Minute'].map((part) => membersOf(Eta)[part]),
  },
  {
    name: 'gpsd or AIS-catcher',
    marks: ['class', 'device'],
    reshape: (record) => (record.class === 'AIS' ? [record] : []),
    clockOf: ({ class: kind, time, timestamp, type }) =>
      kind === 'TPV' ? time : kind === 'AIS' && type === 4 ? timestamp : undefined,
    type: 'type',
    divisorsOf: ({ scaled, type }) =>
      scaled !== false ? {} : type === 27 ? { lat: 600, lon: 600 } : { lat: 600_000, lon: 600_000, ...TENTHS },
    etaOf: ({ eta }) => String(eta).match(/\d+/g) ?? [],
  },
  {
    name: 'AIS-catcher',
    marks: ['nmea', 'rxtime'],
    type: 'type',
    etaOf: ({ month, day, hour, minute }) => [month, day, hour, minute],
  },
  {
    name: 'libais',
    marks: ['id', 'repeat_indicator', 'mmsi'],
    type: 'id',
    columns: { time: 'tagblock_timestamp' },
    etaOf: (record) => ['month', 'day', 'hour', 'minute'].map((part) => record[`eta_${part}`]),
  },
  {
    name: 'Digitraffic',
    marks: [],
    topic: /^vessels(?:-v2)?\/(?:(\d+)\/\w+|status)$/,
    columns: { vessel_type: 'type' },
    divisorsOf: () => ({ draught_m: 10 }),
    etaOf: ({ eta }) => [Number(eta) >> 16, (Number(eta) >> 11) & 31, (Number(eta) >> 6) & 31, Number(eta) & 63],
  },
  {
    name: 'Signal K',
    marks: ['updates', 'context'],
    reshape: ({ context, updates }) => {
      const mmsi = /^vessels\..*mmsi:(\d+)$/.exec(String(context))?.[1];
      return listOf(mmsi ? updates : []).map(({ timestamp, values }) =>
        Object.assign(
          { mmsi, timestamp },
          ...listOf(values).map(
            ({ path, value }) => Object.hasOwn(SIGNAL_K, String(path)) && SIGNAL_K[String(path)](value),
          ),
        ),
      );
    },
    divisorsOf: () => ({ sog: 1852 / 3600, cog: Math.PI / 180, heading: Math.PI / 180 }),
  },
];

export const messageDialectOf = (record: JsonObject, prefix = ''): MessageDialect | undefined =>
  MESSAGE_DIALECTS.find(({ marks, topic }) =>
    topic ? prefix !== '' && topic.test(prefix) : marks.every((mark) => mark in record),
  );
