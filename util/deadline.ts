/** On Node 20 a time-out that is joined by `AbortSignal.any` may be collected before it fires. This one is held by its timer. */
export class Deadline {
  private readonly controller = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly follow = (): void => this.controller.abort(this.parent?.reason);

  constructor(
    ms: number,
    private readonly parent?: AbortSignal,
  ) {
    this.timer = setTimeout(
      () => this.controller.abort(new DOMException('the connection went silent', 'TimeoutError')),
      ms,
    );
    if (parent?.aborted) this.follow();
    parent?.addEventListener('abort', this.follow);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Starts the time afresh. */
  extend(): void {
    this.timer.refresh();
  }

  end(): void {
    clearTimeout(this.timer);
    this.parent?.removeEventListener('abort', this.follow);
  }
}
