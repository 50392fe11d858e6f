/** A file that is dropped on the page: how it would be read, corrections to that, and loading it. */

import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { About, Corrections, Inspection, Upload } from '../../web-api/client.js';
import { navigate } from '../address.js';
import { api, Failure, Loaded, useAction, useAnswer } from '../answers.js';
import { Card, Table } from '../parts/layout.js';
import { formatNumber } from '../wording.js';
import { CorrectionsForm } from './corrections.js';

/** The last file that was dropped anywhere on the page, which then shows the view that loads it. */
export function useDroppedFile(): [file: File | undefined, choose: (file?: File) => void] {
  const [file, setFile] = useState<File>();
  useEffect(() => {
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      if (event.type !== 'drop') return;
      setFile(event.dataTransfer.files[0]);
      navigate({ view: 'runs' });
    };
    const types = ['dragover', 'drop'] as const;
    for (const type of types) addEventListener(type, onDrag);
    return () => {
      for (const type of types) removeEventListener(type, onDrag);
    };
  }, []);
  return [file, setFile];
}

export interface FileChoice {
  file?: File;
  choose(file?: File): void;
}

const megabytes = (bytes: number): string => `${formatNumber(bytes / 1e6)} MB`;

export function UploadCard({
  about,
  file,
  choose,
  onStart,
}: FileChoice & { about: About; onStart(run: string): void }): JSX.Element {
  const key = file && [file.name, file.size, file.lastModified].join();
  const upload = useAnswer(async () => {
    if (!file) return null;
    if (file.size > about.maxUploadBytes)
      throw new Error(
        `${file.name} has ${megabytes(file.size)}, over the limit of ${megabytes(about.maxUploadBytes)}. Pack it, or load it with “wakeline backfill”.`,
      );
    // A browser reports a file that it cannot read as a failure of the network.
    await file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() =>
        Promise.reject(new Error(`${file.name} cannot be read. If it is a folder, drop one file, or a zip of it.`)),
      );
    return api.upload(file.name, file);
  }, [key]);
  return (
    <Card title="Load a file">
      <label class="drop">
        <span>
          Drop one file of reports anywhere on the page, or choose one: CSV, JSON, NMEA, Excel or Parquet, packed or
          not, of up to {megabytes(about.maxUploadBytes)}.
        </span>
        <input
          key={key}
          type="file"
          aria-label="File of reports"
          onChange={({ currentTarget }) => choose(currentTarget.files?.[0])}
        />
      </label>
      {file && (
        <Loaded answer={upload}>
          {(sent) =>
            sent && <Preview key={sent.id} upload={sent} isFirst={about.firstDay === null} onStart={onStart} />
          }
        </Loaded>
      )}
    </Card>
  );
}

function Preview({
  upload,
  isFirst,
  onStart,
}: {
  upload: Upload;
  isFirst: boolean;
  onStart(run: string): void;
}): JSX.Element {
  const [corrections, setCorrections] = useState<Corrections>({});
  const inspected = useAnswer(
    async () => ({ ...(await api.inspectUpload(upload.id, corrections)), corrections }),
    [corrections],
    { keep: true },
  );
  // The fields stay while a correction is refused, so that it can be taken back.
  const [shown, setShown] = useState<Inspection>();
  const files = inspected.value?.files;
  useEffect(() => {
    if (files) setShown(files.find(({ header, skipped }) => header && !skipped) ?? files.find(({ header }) => header));
  }, [files]);
  const action = useAction();
  const load = action.submit(async ({ train, earlier }) => {
    const run = await api.loadUpload(upload.id, {
      ...corrections,
      train: Boolean(train),
      replace: earlier === 'replace',
    });
    onStart(run.id);
  });
  const isSeen = JSON.stringify(inspected.value?.corrections) === JSON.stringify(corrections);
  const isReadable = isSeen && files?.some(({ hasRows }) => hasRows) && !files.some(({ error }) => error);
  return (
    <>
      <Loaded answer={{ ...inspected, value: files }} empty="The archive is empty.">
        {(all) => all.map((inspection) => <InspectedFile key={inspection.name} inspection={inspection} />)}
      </Loaded>
      {shown && <CorrectionsForm inspection={shown} corrections={corrections} onChange={setCorrections} />}
      <form class="fields" onSubmit={load}>
        {upload.earlierRows > 0 && <EarlierRowsChoice upload={upload} />}
        <button type="submit" class="primary" disabled={!isReadable || action.isBusy}>
          Load it
        </button>
        <label class="check">
          <input name="train" type="checkbox" defaultChecked={isFirst} />
          Train the models on its months
        </label>
      </form>
      {action.failure}
    </>
  );
}

function EarlierRowsChoice({ upload }: { upload: Upload }): JSX.Element {
  return (
    <fieldset class="question">
      <legend>
        A file named {upload.name} was loaded before, and gave {formatNumber(upload.earlierRows)} rows. Does this one
        replace it?
      </legend>
      <label class="check">
        <input name="earlier" type="radio" value="replace" required />
        Replace it: remove all of those rows
      </label>
      <label class="check">
        <input name="earlier" type="radio" value="add" required />
        Add to it: keep them, except where this file has the same vessel and time
      </label>
    </fieldset>
  );
}

function InspectedFile({ inspection }: { inspection: Inspection }): JSX.Element {
  const { name, format, layout, timeFormat, skipped, error, rows, rejects, notes, hasRows } = inspection;
  // Its advice is for the command line, where this page has fields.
  const fault = (error ?? skipped)?.replace(
    / (Name it with|If it holds AIS reports,) .*/,
    ' Choose the columns below.',
  );
  return (
    <>
      <h3>
        {name}
        {layout && `: ${format}, ${layout}, ${timeFormat} times`}
      </h3>
      {fault && <Failure error={fault} />}
      {!fault && !hasRows && <Failure error="No report in it could be read. Check the columns and the times below." />}
      {rows.length > 0 && (
        <Table
          rows={rows}
          columns={Object.fromEntries(
            Object.keys(rows[0]).map((field) => [field, (row: Inspection['rows'][0]) => String(row[field] ?? '')]),
          )}
        />
      )}
      {rejects.map(({ line, reason, text }) => (
        <p key={line} class="muted">
          Line {line} would be rejected ({reason}): <code>{text}</code>
        </p>
      ))}
      {notes.map((note) => (
        <p key={note}>Note: {note}</p>
      ))}
    </>
  );
}
