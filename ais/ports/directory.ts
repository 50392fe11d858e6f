/** Every port that is known, by code, by name and by place. */

import { groupBy, groupByEach } from '../../util/collections.js';
import { InputError, NotFoundError } from '../../util/errors.js';
import { metresBetween, type Position } from '../geodesy.js';
import { PointIndex } from '../point-index.js';
import { type Port, portId, sizeRank, slug } from './port.js';

/** How far from its listed point a port's outermost berths may lie, by the rank of its size. */
const REACH_METRES = [4000, 6000, 8000, 12_000, 20_000];
const MAX_REACH_METRES = 50_000;

export const reachMetres = (port: Port): number => port.radiusMetres ?? REACH_METRES[sizeRank(port)];
export const isLocated = (port: Port): boolean => !Number.isNaN(port.lat);

const lowest = <Item>(items: Item[], cost: (item: Item) => number): Item | undefined =>
  items.toSorted((a, b) => cost(a) - cost(b))[0];

const firstNonEmpty = (lists: Port[][]): Port[] => lists.find((list) => list.length > 0) ?? [];

/** Only ports of the World Port Index have a `size`, and only a user's own have a `radiusMetres`. */
export class PortDirectory {
  private readonly byId = new Map<string, Port>();
  private readonly byPlace: PointIndex<Port>;
  private byName?: Map<string, Port[]>;

  /** Where several ports have the same code, it means the first. A main code counts before another port's extra one. */
  constructor(readonly ports: Port[]) {
    const register = (id: string, port: Port): void => {
      if (!this.byId.has(id)) this.byId.set(id, port);
    };
    for (const port of ports) register(portId(port), port);
    for (const port of ports) {
      for (const code of port.otherLocodes ?? []) register(code, port);
    }
    this.byPlace = new PointIndex(ports.filter(isLocated));
  }

  /** By `portId`, or by another of its codes. */
  get(id: string): Port | undefined {
    return this.byId.get(id);
  }

  /** The port that this one is part of, and that its visits count for. For most ports that is the port itself. */
  mainPortOf(port: Port): Port {
    return this.byId.get(port.partOf || portId(port)) ?? port;
  }

  /** Those that a UN/LOCODE, a name or "name, country" may mean. A port's own name beats another's alias. */
  matches(query: string): Port[] {
    this.byName ??= groupByEach(this.ports, (port) => {
      const places = ['', port.country, port.countryCode, ...(port.region ?? [])].filter(
        (place) => place !== undefined,
      );
      return [...new Set(namesOf(port).flatMap((name) => places.map((place) => slug(`${name} ${place}`))))];
    });
    const named = this.byName.get(slug(query)) ?? [];
    const coded = this.byId.get(query) ?? this.byId.get(query.replace(/[\s-]/g, '').toUpperCase());
    const isOwnName = (port: Port): boolean => `${slug(query)}-`.startsWith(`${slug(port.name)}-`);
    const tiers = [
      named.filter((port) => port.radiusMetres),
      named.filter((port) => port.size && isOwnName(port)),
      coded ? [coded] : [],
      named.filter((port) => port.size),
      named,
    ];
    // The World Port Index lists a few ports twice.
    const distinct = groupBy(firstNonEmpty(tiers), portId);
    return [...distinct.values()].map(([port]) => port);
  }

  /** The one port that a query means. `choose` may pick among several of the same name. */
  find(query: string, choose?: (namesakes: Port[]) => Port | undefined): Port {
    const matches = this.matches(query);
    const port = matches.length === 1 ? matches[0] : choose?.(matches);
    if (port) return port;
    const list = (some: Port[]): string =>
      some.map((each) => `"${each.name}, ${each.country}" (${portId(each)})`).join('; ');
    if (matches.length > 1)
      throw new InputError(
        `Several ports are called "${query}": ${list(matches)}. Give what is in the brackets, or add the country.`,
      );
    const similar = slug(query).length < 3 ? [] : this.search(query).slice(0, 5);
    const advice = similar.length > 0 ? `Did you mean ${list(similar)}?` : '"wakeline ports search" looks for one.';
    throw new NotFoundError(`No port has the name or UN/LOCODE "${query}". ${advice}`);
  }

  /** Those with this text in a name, or with this code; the largest first. */
  search(text: string): Port[] {
    const wanted = slug(text);
    const coded = this.byId.get(text.replace(/\s/g, '').toUpperCase());
    return this.ports
      .filter((port) => port === coded || namesOf(port).some((name) => slug(name).includes(wanted)))
      .sort((a, b) => Number(b === coded) - Number(a === coded) || sizeRank(b) - sizeRank(a));
  }

  /** The port that a berth here belongs to. */
  portAt(place: Position): Port | undefined {
    return this.ownPortAt(place) ?? this.listedPortAt(place);
  }

  ownPortAt(place: Position): Port | undefined {
    const own = this.reaching(place).filter((port) => port.radiusMetres);
    return this.likeliest(own, place);
  }

  /** One of the World Port Index comes before any other. */
  listedPortAt(place: Position): Port | undefined {
    const listed = this.reaching(place).filter((port) => !port.radiusMetres);
    return this.likeliest(firstNonEmpty([listed.filter((port) => port.size), listed]), place);
  }

  private reaching(place: Position): Port[] {
    return this.byPlace
      .within(place, MAX_REACH_METRES)
      .filter((port) => metresBetween(port, place) <= reachMetres(port));
  }

  /** A large port draws in the berths around it, but not those at a neighbour's own quays. */
  private likeliest(ports: Port[], place: Position): Port | undefined {
    const port = lowest(ports, (each) => metresBetween(each, place) / Math.sqrt(reachMetres(each)));
    return port && this.mainPortOf(port);
  }

  /** The ports of the World Port Index, and users' own, within `metres`, which is at most 50 km. */
  around(place: Position, metres: number): Port[] {
    return this.byPlace.within(place, metres).filter((port) => sizeRank(port) > 0);
  }

  /** The port that a ship at anchor here may be waiting for. */
  roadsAt(place: Position): Port | undefined {
    const share = (port: Port): number => metresBetween(port, place) / (port.radiusMetres ?? 1.5 * reachMetres(port));
    const port = lowest(this.around(place, MAX_REACH_METRES), share);
    return port && share(port) <= 1 ? this.mainPortOf(port) : undefined;
  }
}

export const namesOf = ({ name, otherNames = [] }: Port): string[] => [name, ...otherNames];

export function requireLocated(port: Port): Port {
  if (isLocated(port)) return port;
  throw new InputError(
    `No list says where ${port.name} (${port.locode}) is. Give its position with "wakeline ports add".`,
  );
}

/** A user's port takes the place of a listed one with its code, and answers to that one's names too. */
export function withOwnPorts(listed: Port[], own: Port[]): Port[] {
  const codes = new Set(own.map(({ locode }) => locode).filter(Boolean));
  const replaced = listed.filter(({ locode }) => codes.has(locode));
  const merged = own.map((port) => {
    const former = replaced.find(({ locode }) => locode === port.locode);
    if (!former) return port;
    return { ...former, ...port, partOf: '', otherNames: [...(port.otherNames ?? []), ...namesOf(former)] };
  });
  return [...merged, ...listed.filter(({ locode }) => !codes.has(locode))];
}
