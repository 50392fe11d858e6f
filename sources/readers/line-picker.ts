import type { Member } from '../containers/members.js';
import { LF } from '../line-ends.js';
import { textBlocks } from '../text.js';

/** Fetches lines that were read before, by their numbers. It only goes forward, so it costs one more read at most. */
export class LinePicker {
  private blocks?: AsyncGenerator<Buffer>;
  private block: Buffer = Buffer.alloc(0);
  private at = 0;

  /** `line` is the number of the last line before the member's first. */
  constructor(
    private readonly member: Member,
    private line: number,
  ) {}

  /** With its line feed. */
  async pick(wanted: number): Promise<Buffer> {
    this.blocks ??= textBlocks(this.member.bytes(), () => {});
    for (;;) {
      if (this.at === this.block.length) {
        const { value } = await this.blocks.next();
        if (!value) throw new Error(`${this.member.name} changed while it was being read.`);
        this.block = value;
        this.at = 0;
      }
      const start = this.at;
      this.at = this.block.indexOf(LF, start) + 1;
      if (++this.line === wanted) return this.block.subarray(start, this.at);
    }
  }

  async close(): Promise<void> {
    await this.blocks?.return(undefined);
  }
}
