import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { RunStatus } from '../../web-api/client.js';
import { api, Failure, Loaded, useAction, useAnswer } from '../answers.js';
import { Table, Tag } from '../parts/layout.js';

const POLL_MS = 1000;

export function RunProgress({ id, onEnd }: { id: string; onEnd(run: RunStatus): void }): JSX.Element {
  const run = useAnswer(() => api.backfill(id), [id]);
  const action = useAction();
  useEffect(() => {
    if (run.value?.state !== 'running') return void (run.value && onEnd(run.value));
    const timer = setTimeout(run.reload, POLL_MS);
    return () => clearTimeout(timer);
  }, [run.value]);

  return (
    <Loaded answer={run}>
      {({ state, stages, summary, temporalUi }) => (
        <>
          <p role="status">
            <b>{id}</b> <Tag word={state} /> {summary && `in ${summary.seconds} s`}
          </p>
          <div class="fields">
            {temporalUi && (
              <a href={temporalUi} target="_blank" rel="noreferrer">
                Open in the Temporal UI
              </a>
            )}
            {state === 'running' && (
              <button type="button" onClick={() => action.run(() => api.cancelBackfill(id))}>
                Cancel
              </button>
            )}
          </div>
          {action.failure}
          {summary?.failures.map(({ month, message }) => (
            <Failure key={month + message} error={`${month} ${message}`} />
          ))}
          {stages.length === 0 ? (
            state === 'running' && <p class="notice">Waiting for a worker…</p>
          ) : (
            <Table
              rows={stages.filter(({ steps }) => steps > 0)}
              columns={{
                Stage: ({ stage }) => stage,
                Done: ({ stage, steps, pending }) => (
                  <progress aria-label={stage} max={steps} value={steps - pending} />
                ),
                Built: ({ built }) => built,
                Unchanged: ({ unchanged }) => unchanged,
                Failed: ({ failed }) => failed,
                Rows: ({ rows }) => rows,
                Seconds: ({ seconds }) => seconds,
              }}
            />
          )}
          {summary?.notes.map((note) => (
            <p key={note} class="muted">
              {note}
            </p>
          ))}
        </>
      )}
    </Loaded>
  );
}
