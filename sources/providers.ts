/** Where the national archives keep their files. Files move, so each has several addresses, tried in order. */
import type { Day, Month } from '../ais/calendar.js';

const PROVIDERS = {
  noaa: [
    'https://noaaocm.blob.core.windows.net/ais/csv2/csv{YYYY}/ais-{YYYY}-{MM}-{DD}.csv.zst',
    'https://coast.noaa.gov/htdata/CMSP/AISDataHandler/{YYYY}/AIS_{YYYY}_{MM}_{DD}.zip',
  ],
  dma: [
    'http://aisdata.ais.dk/{YYYY}/aisdk-{YYYY}-{MM}-{DD}.zip',
    'http://aisdata.ais.dk/aisdk-{YYYY}-{MM}-{DD}.zip',
    'http://aisdata.ais.dk/{YYYY}/aisdk-{YYYY}-{MM}.zip',
    'http://aisdata.ais.dk/aisdk-{YYYY}-{MM}.zip',
    // February to June 2017.
    'http://aisdata.ais.dk/{YYYY}/all_sources_{YYYY}-{MM}.zip',
  ],
};

export type Provider = keyof typeof PROVIDERS;
/** For each provider, address templates. One without {DD} is an archive of a whole month. */
export type Addresses = Record<Provider, string[]>;

export const isProvider = (source: string | undefined): source is Provider => Object.hasOwn(PROVIDERS, source ?? '');

/** A setting is a mirror's base URL, which keeps the provider's paths, or templates of its own, separated by spaces. */
export function addressesOf(provider: Provider, setting?: string): string[] {
  if (!setting) return PROVIDERS[provider];
  if (setting.includes('{')) return setting.trim().split(/\s+/);
  return PROVIDERS[provider].map((template) => template.replace(/^https?:\/\/[^/]+/, () => setting.replace(/\/$/, '')));
}

export function urlsFor(templates: string[], period: Day | Month): string[] {
  const [year, month, day] = period.split('-');
  return templates
    .filter((template) => template.includes('{DD}') === (day !== undefined))
    .map((template) => template.replaceAll('{YYYY}', year).replaceAll('{MM}', month).replaceAll('{DD}', day));
}

export const CONVERT_GEODATABASE =
  'Convert it with GDAL, as in "ogr2ogr -f GPKG Zone18_2014_01.gpkg Zone18_2014_01.gdb Broadcast", and backfill the GeoPackage.';

/** Why a month that has been published cannot be downloaded. */
export function remarkOn(provider: Provider, month: Month): string | undefined {
  if (provider !== 'noaa' || month < '2009' || month >= '2015') return undefined;
  return `NOAA publishes 2009 to 2014 as Esri geodatabases, one for each month and UTM zone, which Wakeline does not read. Fetch yours from https://marinecadastre.gov/ais/ and unpack it. ${CONVERT_GEODATABASE}`;
}
