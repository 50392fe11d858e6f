import type { JSX } from 'preact';
import { type About, queryString, type ReportDescription } from '../../web-api/client.js';
import { Link, useAddress, useFilters } from '../address.js';
import { api, firstItems, Loaded, useAnswer } from '../answers.js';
import { Chart } from '../parts/chart.js';
import { AddressInput } from '../parts/fields.js';
import { Card } from '../parts/layout.js';
import { ReportTable } from '../parts/report-table.js';
import { charted } from '../parts/stretches.js';
import { OVER_TIME, REPORT_CHARTS } from './report-charts.js';

const MAX_ROWS = 10_000;
const TABLE_ROWS = 500;

export function Analyses({ about }: { about: About }): JSX.Element {
  const { report: name } = useAddress();
  const reports = useAnswer(
    async () => (await api.reports()).items.filter((report) => report.name in REPORT_CHARTS),
    [],
  );
  return (
    <Loaded answer={reports}>
      {(items) => {
        const selected = items.find((report) => report.name === name) ?? items[0];
        return (
          <>
            <Card title="Analyses" span={3}>
              <ul class="choices">
                {items.map((report) => (
                  <li key={report.name}>
                    <Link view="analyses" to={{ report: report.name }} current={report === selected}>
                      {report.title}
                    </Link>
                  </li>
                ))}
              </ul>
            </Card>
            <Analysis key={selected.name} report={selected} about={about} />
          </>
        );
      }}
    </Loaded>
  );
}

function Analysis({
  report: { name, title, method, parameters, columns },
  about,
}: {
  about: About;
  report: ReportDescription;
}): JSX.Element {
  const address = useAddress();
  const given = useFilters();
  const { filters, notice } = OVER_TIME.includes(name) ? charted(about, given) : { filters: given, notice: undefined };
  const query = { ...filters, ...Object.fromEntries(Object.keys(parameters).map((key) => [key, address[key]])) };
  const rows = useAnswer(() => firstItems((paging) => api.report(name, { ...query, ...paging }), MAX_ROWS), [query]);
  return (
    <Card title={title} span={9}>
      <p class="muted">{method}</p>
      {notice}
      <div class="fields">
        {Object.entries(parameters).map(([key, { meaning, min, max, default: fallback }]) => (
          <AddressInput
            key={key}
            label={meaning}
            name={key}
            type="number"
            min={min}
            max={max}
            placeholder={String(fallback)}
          />
        ))}
      </div>
      <Loaded
        answer={rows}
        empty="Nothing was found. Either no report matches, or the source lacks the fields that this needs."
      >
        {(items) => (
          <>
            <Chart label={title} data={items} options={() => REPORT_CHARTS[name](items)} />
            <ReportTable rows={items.slice(0, TABLE_ROWS)} columns={columns} />
            <p class="muted">
              {items.length > TABLE_ROWS && `The table shows the first ${TABLE_ROWS} rows. `}
              <a href={`/v1/reports/${name}${queryString(query)}`}>As JSON</a>, or with{' '}
              <code>wakeline report {name}</code>.
            </p>
          </>
        )}
      </Loaded>
    </Card>
  );
}
