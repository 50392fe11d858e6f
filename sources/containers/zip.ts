import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';

export interface ZipEntry {
  name: string;
  /** Fails at its end if the checksum is wrong. Valid until the next entry is asked for. */
  bytes(): AsyncGenerator<Buffer>;
}

/** The files in a zip or Zip64 archive. */
export async function* zipEntries(path: string): AsyncGenerator<ZipEntry> {
  // Names are not decoded by the library, which would refuse the whole archive for a "../" that is only a label here.
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  const zip = await promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(path, options);
  const nextEntry = (): Promise<yauzl.Entry | undefined> =>
    new Promise((resolve, reject) => {
      zip.removeAllListeners().once('entry', resolve).once('end', resolve).on('error', reject).readEntry();
    });
  try {
    for (let next = await nextEntry(); next; next = await nextEntry()) {
      const entry = next;
      const name = String(entry.fileName)
        .replaceAll('\\', '/')
        .replace(/\p{Cc}/gu, '');
      if (name.endsWith('/')) continue;
      yield {
        name,

        async *bytes() {
          let checksum = 0;
          const open = promisify<yauzl.Entry, NodeJS.ReadableStream>(zip.openReadStream.bind(zip));
          for await (const chunk of await open(entry)) {
            checksum = crc32(chunk, checksum);
            yield chunk as Buffer;
          }
          if (checksum !== entry.crc32) throw new Error(`wrong checksum for ${name}`);
        },
      };
    }
  } finally {
    zip.close();
  }
}
