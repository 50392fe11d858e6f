declare module 'zlib-streams/zlib-streams.js' {
  export function setWasmExports(exports: unknown): void;
  export const DecompressionStreamZlib: new (
    format: 'deflate64-raw',
  ) => import('node:stream/web').TransformStream<Uint8Array, Uint8Array>;
}
