import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { About } from '../../web-api/client.js';
import { Failure } from '../answers.js';
import 'maplibre-gl/dist/maplibre-gl.css';
import * as maplibre from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?url';

maplibre.setWorkerUrl(workerUrl);

type WithoutIds<Layer> = Layer extends unknown ? Omit<Layer, 'id' | 'source'> : never;

export interface Overlay {
  /** The URL of a TileJSON, or features. */
  data: string | GeoJSON.Feature[];
  cluster?: boolean;
  layers: WithoutIds<maplibre.LayerSpecification>[];
  /** Text for a pop-up, or nothing if it has dealt with the click. */
  onClick?(properties: Record<string, string | number>): string | undefined;
}

export interface MapProps {
  about: About;
  label: string;
  /** Drawn in this order; false for one that is switched off. */
  overlays: Record<string, Overlay | false | undefined>;
  /** The map moves there whenever this changes. */
  frame?: number[] | null;
  isTall?: boolean;
  /** Points that can be dragged, each as longitude and latitude. */
  handles?: { points: number[][]; onDrop(index: number, lon: number, lat: number): void };
  onClick?(lon: number, lat: number): void;
  onMove?(box: number[], byUser: boolean): void;
}

/** The name of an image that points along a line, and takes a layer's colour. */
export const ARROW = 'wakeline-arrow';

function arrowImage(): ImageData {
  const pen = new OffscreenCanvas(28, 28).getContext('2d') as OffscreenCanvasRenderingContext2D;
  pen.fill(new Path2D('M2 2 L27 14 L2 26 L8 14 Z'));
  return pen.getImageData(0, 0, 28, 28);
}

const COASTLINES: maplibre.StyleSpecification = {
  version: 8,
  sources: { land: { type: 'vector', url: `${location.origin}/v1/tiles/land` } },
  layers: [
    { id: 'sea', type: 'background', paint: { 'background-color': '#dbe9f1' } },
    {
      id: 'land',
      type: 'fill',
      source: 'land',
      'source-layer': 'land',
      paint: { 'fill-color': '#f5f2ea', 'fill-outline-color': '#b7c2c6' },
    },
  ],
};

export function ChartMap(props: MapProps): JSX.Element {
  const container = useRef<HTMLElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const shown = useRef<MapProps['overlays']>({});
  const [map, setMap] = useState<maplibre.Map>();
  const [error, setError] = useState<unknown>();

  useEffect(() => {
    try {
      const created = createMap(container.current as HTMLElement, () => latest.current, setError);
      created.once('style.load', () => {
        created.addImage(ARROW, arrowImage(), { sdf: true, pixelRatio: 2 });
        setMap(created);
      });
      return () => created.remove();
    } catch {
      return setError('The map needs WebGL, which this browser has switched off.');
    }
  }, []);

  useEffect(() => {
    if (map) showOverlays(map, shown.current, props.overlays);
  });

  useEffect(() => {
    if (props.frame) map?.fitBounds(boundsOf(props.frame), { ...FIT, animate: false });
  }, [String(props.frame), map]);

  useEffect(() => {
    if (!map || !props.handles) return undefined;
    const markers = props.handles.points.map(([lon, lat], index) => {
      const element = Object.assign(document.createElement('div'), { className: 'handle' });
      element.addEventListener('click', (event) => event.stopPropagation());
      const marker = new maplibre.Marker({ element, draggable: true }).setLngLat([lon, lat]).addTo(map);
      marker.on('dragend', () =>
        latest.current.handles?.onDrop(index, marker.getLngLat().wrap().lng, marker.getLngLat().lat),
      );
      return marker;
    });
    return () => {
      for (const marker of markers) marker.remove();
    };
  }, [String(props.handles?.points), map]);

  return (
    <>
      {error && <Failure error={error} />}
      <section ref={container} class={props.isTall ? 'map tall' : 'map'} aria-label={props.label} />
    </>
  );
}

const FIT = { padding: 40, maxZoom: 13 };

function boundsOf([west, south, east, north]: number[]): maplibre.LngLatBoundsLike {
  return [west, Math.max(-85, south), east < west ? east + 360 : east, Math.min(85, north)];
}

function createMap(container: HTMLElement, props: () => MapProps, onError: (error: unknown) => void): maplibre.Map {
  const { about, frame } = props();
  const map = new maplibre.Map({
    container,
    style: about.mapStyle ?? COASTLINES,
    bounds: boundsOf(frame ?? about.extent ?? [-170, -60, 170, 75]),
    fitBoundsOptions: FIT,
    dragRotate: false,
    maxZoom: 16,
    fadeDuration: 0,
    attributionControl: { compact: false },
    locale: { 'Map.Title': `${props().label}, to pan and zoom` },
    // Else a printed page has a blank map.
    canvasContextAttributes: { preserveDrawingBuffer: true },
  });
  map
    .addControl(new maplibre.NavigationControl({ showCompass: false }))
    .addControl(new maplibre.ScaleControl({ unit: 'nautical' }));
  map.on('error', ({ error }) => onError(`Part of the map could not be loaded: ${error.message}`));
  // For printing, which shrinks the map and its scale together.
  const noteWidth = (): void => container.style.setProperty('--width', String(container.clientWidth));
  map.on('resize', noteWidth);
  noteWidth();
  container.setAttribute('aria-busy', 'true');
  map.on('dataloading', () => container.setAttribute('aria-busy', 'true'));
  map.on('idle', () => container.removeAttribute('aria-busy'));
  map.on('moveend', ({ originalEvent }) => props().onMove?.(map.getBounds().toArray().flat(), Boolean(originalEvent)));

  const clickableAt = ({ x, y }: maplibre.Point) =>
    map
      .queryRenderedFeatures([
        [x - 3, y - 3],
        [x + 3, y + 3],
      ])
      .find(({ source }) => (props().overlays[source] || undefined)?.onClick);
  const cursorAt = (point: maplibre.Point): string => {
    if (props().onClick) return 'crosshair';
    return clickableAt(point) ? 'pointer' : '';
  };
  map.on('mousemove', ({ point }) => {
    map.getCanvas().style.cursor = cursorAt(point);
  });
  map.on('click', ({ point, lngLat }) => {
    const feature = clickableAt(point);
    props().onClick?.(lngLat.wrap().lng, lngLat.lat);
    if (!feature) return;
    if (feature.properties.cluster) {
      map.easeTo({ center: lngLat, zoom: map.getZoom() + 2 });
      return;
    }
    const text = (props().overlays[feature.source] as Overlay).onClick?.(feature.properties);
    if (text) new maplibre.Popup().setLngLat(lngLat).setText(text).addTo(map);
  });
  return map;
}

/** Changes only what differs from `shown`, and brings that up to date. */
function showOverlays(map: maplibre.Map, shown: MapProps['overlays'], wanted: MapProps['overlays']): void {
  let above: string | undefined;
  for (const [name, overlay] of Object.entries(wanted).reverse()) {
    const old = shown[name];
    const isReplaced = !overlay || (typeof overlay.data === 'string' && old && old.data !== overlay.data);
    if (old && isReplaced) {
      for (const index of old.layers.keys()) map.removeLayer(`${name}-${index}`);
      map.removeSource(name);
    }
    shown[name] = overlay;
    if (!overlay) continue;
    const { data, cluster = false, layers } = overlay;
    const collection = { type: 'FeatureCollection', features: data } as GeoJSON.FeatureCollection;
    if (!map.getSource(name)) {
      map.addSource(
        name,
        typeof data === 'string'
          ? { type: 'vector', url: data }
          : { type: 'geojson', data: collection, cluster, clusterRadius: 36, clusterMaxZoom: 13 },
      );
      for (const [index, layer] of layers.entries())
        map.addLayer({ ...layer, id: `${name}-${index}`, source: name } as maplibre.LayerSpecification, above);
    } else if (old && old.data !== data && (old.data.length > 0 || data.length > 0)) {
      map.getSource<maplibre.GeoJSONSource>(name)?.setData(collection);
    }
    above = `${name}-0`;
  }
}
