/** A file in an archive, or a table in a workbook or database. It is valid until the next is asked for. */
export interface Entry {
  name: string;
  bytes(): AsyncIterable<Buffer>;
}

export const labelOf = (name: string): string =>
  name
    .replaceAll('\\', '/')
    .replace(/^\.\//, '')
    .replace(/\p{Cc}/gu, '');

/** Tables are handed on as CSV. A line break in a cell would end its line. */
export const csvLine = (cells: unknown[]): string =>
  `${Array.from(cells, (cell) => {
    const text = String(cell ?? '').replace(/\p{Cc}/gu, ' ');
    return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }).join()}\n`;
