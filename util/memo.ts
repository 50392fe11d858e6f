/** Remembers a fixed number of questions, each two whole numbers. Its user keeps the answers, by place. A new one displaces an old. */
export class Memo {
  readonly size: number;
  private readonly questions: Float64Array;

  constructor(private readonly bits: number) {
    this.size = 1 << bits;
    this.questions = new Float64Array(2 * this.size).fill(Number.NaN);
  }

  /** `first` is below 2⁵³, and `second` below 2³¹. */
  placeOf(first: number, second: number): number {
    const mixed = (first | 0) ^ Math.imul((first / 2 ** 32) ^ (second << 9), 0x85ebca6b);
    return Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1) >>> (32 - this.bits);
  }

  holds(place: number, first: number, second: number): boolean {
    return this.questions[2 * place] === first && this.questions[2 * place + 1] === second;
  }

  claim(place: number, first: number, second: number): void {
    this.questions[2 * place] = first;
    this.questions[2 * place + 1] = second;
  }
}
