// Lists what a build of Wakeline offers to programs, one fact a line. It asks the build itself, so it works on any commit.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** The entries under a help page's headings, each on one line. */
const entriesOf = (help) =>
  help
    .replace(/\n {3,}/g, ' ')
    .split(/\n(?=\S.*:\n)/)
    .slice(1)
    .flatMap((section) => {
      const [heading, ...lines] = section.split('\n');
      return lines.filter((line) => line.startsWith('  ')).map((line) => ({ heading, text: line.trim() }));
    });

async function commandFacts(wakeline, path = []) {
  const help = await wakeline(...path, '--help');
  const name = ['command', ...path].join(' ');
  const facts = [`${name} takes (${/^Usage: .*/.exec(help)[0].match(/<.*?>/g) ?? ''})`];
  for (const { heading, text } of entriesOf(help)) {
    const [term] = text.split(/ {2,}/);
    const [word] = term.split(' ');
    if (!word.startsWith('-') && heading !== 'Arguments:') {
      if (word !== 'help') facts.push(...(await commandFacts(wakeline, [...path, word])));
      continue;
    }
    const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(text)?.[1].match(/"[^"]*"/g) ?? [];
    const fallback = /default: ("[^"]*"|[\d.]+)\)/.exec(text)?.[1];
    const flag = `${name} ${term.replace(/<.*>/, '<value>')}`;
    facts.push(flag, ...choices.map((choice) => `${flag} may be ${choice}`));
    if (fallback) facts.push(`${flag} defaults to ${fallback}`);
  }
  return facts;
}

/** A request may not come to need more, and an answer may not come to promise less. */
function schemaFacts(name, given, document, isRequest) {
  const schema = given?.$ref ? document.components.schemas[given.$ref.split('/').at(-1)] : (given ?? {});
  const inner = (suffix, part) => schemaFacts(name + suffix, part, document, isRequest);
  const { properties = {}, required = [] } = schema;
  return [
    ...[schema.type ?? []].flat().map((type) => `${name}: ${type}`),
    ...(schema.enum ?? []).map((value) => `${name} may be ${JSON.stringify(value)}`),
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((part) => inner('', part)),
    ...(schema.items ? inner('[]', schema.items) : []),
    ...Object.entries(properties).flatMap(([field, part]) => inner(`.${field}`, part)),
    ...(isRequest
      ? schema.properties
        ? [`${name} needs (${required.toSorted()})`]
        : []
      : required.map((field) => `${name}.${field} is always there`)),
  ];
}

function routeFacts(document) {
  const contentFacts = (name, { content = {} } = {}, isRequest) =>
    Object.entries(content).flatMap(([type, { schema }]) =>
      schemaFacts(`${name} ${type}`, schema, document, isRequest),
    );
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters = [], requestBody, responses }]) => {
      const name = `route ${method.toUpperCase()} ${path}`;
      return [
        `${name} needs (${parameters.flatMap((each) => (each.required ? each.name : []))})`,
        ...parameters.flatMap((each) => schemaFacts(`${name} ${each.in} ${each.name}`, each.schema, document, true)),
        ...contentFacts(`${name} body`, requestBody, true),
        ...Object.entries(responses).flatMap(([status, answer]) =>
          status === 'default' ? [] : [`${name} ${status}`, ...contentFacts(`${name} ${status}`, answer, false)],
        ),
      ];
    }),
  );
}

async function clientFacts(root) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const path = join(root, exports['./client']);
  const client = await import(pathToFileURL(path));
  const instance = new client.WakelineClient({ url: '' });
  const members = [...Object.keys(instance), ...Object.getOwnPropertyNames(client.WakelineClient.prototype)];
  const types = readFileSync(path.replace(/js$/, 'd.ts'), 'utf8');
  const listed = [...types.matchAll(/^export type \{([^}]*)\}/gm)].flatMap(([, names]) =>
    names.match(/\w+(?=\s*(,|$))/g),
  );
  return [
    ...Object.keys(exports).map((entry) => `package exports ${entry}`),
    ...Object.keys(client).map((name) => `client exports ${name}`),
    ...[...listed, ...types.match(/(?<=^export (type|interface) )\w+/gm)].map((name) => `client exports type ${name}`),
    ...members
      .filter((name) => !types.includes(`private ${name}`) && !types.includes(`private readonly ${name}`))
      .map((name) => `client has ${name}, which needs ${instance[name].length} arguments`),
  ];
}

/** `root` is the build's folder, `wakeline` runs its command line in some home, and `api` is its running server. */
export async function offerOf(root, wakeline, api) {
  const get = (path) => fetch(api + path);
  const columns = await wakeline('sql', 'FROM information_schema.columns', '--format', 'json');
  const settings = JSON.parse(await wakeline('settings', '--json'));
  const variables = readFileSync(join(root, 'dist/infra/config.js'), 'utf8').match(/(?<=^ +)[A-Z]+_[A-Z_]+(?=:)/gm);
  const facts = [
    ...routeFacts(await (await get('/openapi.json')).json()),
    ...(await commandFacts(wakeline)),
    ...JSON.parse(columns).map((row) => `view ${row.table_name} ${row.column_name}: ${row.data_type}`),
    ...(await clientFacts(root)),
    ...settings.map((setting) => `setting ${setting.name} defaults to ${setting.default}`),
    ...variables.map((name) => `variable ${name}`),
    ...(await (await get('/metrics')).text()).match(/(?<=^# TYPE )wakeline_.*/gm).map((metric) => `metric ${metric}`),
  ];
  return [...new Set(facts)].sort();
}
