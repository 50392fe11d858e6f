/** Holds the routes that the user docs name against a running API. */

import { LINES } from './markdown.js';

const METHOD = /^(GET|POST|PUT|PATCH|DELETE)$/;
const ROUTE = /^(?:(GET|POST|PUT|PATCH|DELETE) )?(?:http:\/\/127\.0\.0\.1:8340)?(…?\/[^\s?]*)(?:\?(\S*))?$/;

/**
 * The routes on one line. A method holds until the next is named, and "`GET` and `POST /x`" names two.
 * A path that starts with "…" goes on from the start of the one before.
 */
function routesIn({ page, spans }) {
  const routes = [];
  let methods = ['GET'];
  let named = [];
  for (const span of spans) {
    if (METHOD.test(span)) named.push(span);
    const [, method, path, query = ''] = ROUTE.exec(span) ?? [];
    // Other pages also name paths of files.
    if (!path || !(page === 'docs/api.md' || /^\/(v1|ogc)\b/.test(path))) continue;
    if (method) methods = [...named, method];
    named = [];
    const resource = routes.at(-1)?.path.split('/').slice(0, 3).join('/');
    const whole = path.startsWith('…') ? resource + path : path;
    const parameters = [...new URLSearchParams(query).keys()];
    routes.push(...methods.map((each) => ({ page, method: each, path: whole, parameters })));
  }
  return routes;
}

/** `{id}` and `LAYER` stand for one part of a path, and "…" for anything. */
function patternOf(path) {
  const source = path.replace(/\{\w+\}|[A-Z]+/g, '[^/]+').replaceAll('…', '.*');
  return new RegExp(`^${source}$`);
}

async function exists({ method, path, parameters }, api, paths) {
  const operations = Object.entries(paths)
    .filter(([served]) => patternOf(path).test(served))
    .flatMap(([, methods]) => methods[method.toLowerCase()] ?? []);
  const takes = (operation, parameter) => operation.parameters?.some(({ name }) => name === parameter);
  if (operations.some((operation) => parameters.every((parameter) => takes(operation, parameter)))) return true;
  // The OpenAPI document leaves out a few pages, such as itself.
  return method === 'GET' && !path.startsWith('/v1') && (await fetch(api + path)).ok;
}

export async function missingRoutes(api) {
  const { paths } = await (await fetch(`${api}/openapi.json`)).json();
  const routes = LINES.flatMap(routesIn);
  if (routes.length < 50) throw new Error(`Only ${routes.length} routes were found in the docs.`);
  const missing = [];
  for (const route of routes) {
    if (!(await exists(route, api, paths))) missing.push(`${route.page}: ${route.method} ${route.path}`);
  }
  return missing;
}
