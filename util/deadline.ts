/**
 * A time-out that can be extended, and that also ends when `parent` is aborted. `AbortSignal.any` would be shorter, but
 * on Node 20 a time-out passed to it may be garbage-collected before it fires.
 */
export class Deadline {
  private readonly controller = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly abortWithParent = (): void => this.controller.abort(this.parent?.reason);

  constructor(
    ms: number,
    private readonly parent?: AbortSignal,
  ) {
    this.timer = setTimeout(
      () => this.controller.abort(new DOMException('the connection went silent', 'TimeoutError')),
      ms,
    );
    if (parent?.aborted) this.abortWithParent();
    parent?.addEventListener('abort', this.abortWithParent);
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
    this.parent?.removeEventListener('abort', this.abortWithParent);
  }
}
