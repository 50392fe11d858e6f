const flipped = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);

/** What becomes of a file's bytes; undefined deletes it. */
export const DAMAGES = {
  cut: (bytes) => bytes.subarray(0, bytes.length >> 1),
  'flip a byte in': (bytes) => flipped(bytes, bytes.length >> 2),
  delete: () => undefined,
};
