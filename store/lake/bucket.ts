/** A place in S3, or in a store that speaks its protocol. The AWS SDK finds the endpoint and the credentials. */

import { createReadStream, createWriteStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  paginateListObjectsV2,
  S3Client,
  type S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { InputError, messageOf, NotFoundError } from '../../util/errors.js';

export interface StoredObject {
  /** Below the prefix; empty for an object that the address names exactly. */
  name: string;
  bytes: number;
  etag?: string;
}

const SILENCE_MS = 60_000;
const PART_BYTES = 16 * 1024 * 1024;

export class Bucket {
  private readonly client: S3Client;
  private readonly bucket: string;
  private readonly prefix: string;

  /** `address` is `s3://BUCKET` or `s3://BUCKET/PREFIX`. */
  constructor(private readonly address: string) {
    [, this.bucket, this.prefix = ''] = /^s3:\/\/([^/]+)(?:\/(.*?))?\/*$/s.exec(address) ?? [];
    const { env } = process;
    // Its notice about future versions of Node would stand in the output of every command.
    env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    this.client = new S3Client({
      region: env.AWS_REGION || env.AWS_DEFAULT_REGION || 'us-east-1',
      followRegionRedirects: true,
      // MinIO and its kin seldom have a host name for each bucket, and Google's refuses AWS's newer checksums.
      forcePathStyle: Boolean(env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL),
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: { connectionTimeout: 10_000, socketTimeout: SILENCE_MS },
    });
  }

  urlOf(name: string): string {
    return `s3://${this.bucket}/${this.place(name).Key}`;
  }

  /** Returns the object's ETag. */
  upload(path: string, name: string): Promise<string | undefined> {
    const params = { ...this.place(name), Body: createReadStream(path) };
    const upload = new Upload({ client: this.client, params, partSize: PART_BYTES, queueSize: 2 });
    return upload
      .done()
      .then(({ ETag }) => ETag)
      .catch((error: unknown) => this.explain(error, name))
      .finally(() => params.Body.destroy());
  }

  /** With `etag`, it fails if the object is another by now. */
  async download(
    name: string,
    path: string,
    { etag, signal }: { etag?: string; signal?: AbortSignal } = {},
  ): Promise<void> {
    await pipeline(this.read(name, etag), createWriteStream(path), { signal });
  }

  async *read(name: string, etag?: string): AsyncGenerator<Buffer> {
    const { Body } = await this.client
      .send(new GetObjectCommand({ ...this.place(name), IfMatch: etag }))
      .catch((error: unknown) => this.explain(error, name));
    const body = Body as Readable;
    const timer = setTimeout(() => body.destroy(new Error(`${this.urlOf(name)} went silent.`)), SILENCE_MS);
    try {
      for await (const chunk of body) {
        timer.refresh();
        yield chunk;
      }
    } finally {
      clearTimeout(timer);
    }
  }

  async readText(name: string): Promise<string> {
    const { Body } = await this.client
      .send(new GetObjectCommand(this.place(name)))
      .catch((error: unknown) => this.explain(error, name));
    return (await Body?.transformToString()) ?? '';
  }

  async remove(name: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand(this.place(name))).catch((error: Error) => {
      if (error.name !== 'NoSuchKey') this.explain(error, name);
    });
  }

  /** With `below`, only what starts with that. */
  async *list(below = ''): AsyncGenerator<StoredObject> {
    const folder = this.prefix && `${this.prefix}/`;
    try {
      for await (const page of paginateListObjectsV2(
        { client: this.client },
        { Bucket: this.bucket, Prefix: this.place(below).Key },
      )) {
        for (const { Key = '', Size = 0, ETag } of page.Contents ?? []) {
          if (!Key.endsWith('/') && `${Key}/`.startsWith(folder))
            yield { name: Key.slice(folder.length), bytes: Size, etag: ETag };
        }
      }
    } catch (error) {
      this.explain(error, '');
    }
  }

  close(): void {
    this.client.destroy();
  }

  private place(name: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: [this.prefix, name].filter(Boolean).join('/') };
  }

  /** The SDK's errors may quote a key, so they are not passed on whole. */
  private explain(error: unknown, name: string): never {
    const { name: code, $metadata } = error as Partial<S3ServiceException>;
    if (code === 'NoSuchKey') throw new NotFoundError(`${this.urlOf(name)} is gone.`);
    if (code === 'PreconditionFailed')
      throw new InputError(`${this.urlOf(name)} changed after it was listed. Run it again.`);
    if (code === 'NoSuchBucket')
      throw new InputError(`There is no bucket "${this.bucket}". Create it, or check AWS_ENDPOINT_URL.`);
    if (code === 'CredentialsProviderError' || $metadata?.httpStatusCode === 403) {
      throw new InputError(
        `No access to ${this.address} (${code}). Check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and their rights.`,
      );
    }
    throw new Error(`${this.urlOf(name)}: ${messageOf(error)}`);
  }
}
