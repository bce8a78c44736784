/** Calls `expire` after a span in which nothing happened. Time spent paused does not count. */
export class IdleClock {
  #timer?: NodeJS.Timeout;
  #pauses = 0;

  constructor(
    private readonly ms: number,
    private readonly expire: () => void,
  ) {
    this.restart();
  }

  restart(): void {
    clearTimeout(this.#timer);
    if (this.#pauses === 0) this.#timer = setTimeout(this.expire, this.ms);
  }

  /** Returns the function that resumes it. */
  pause(): () => void {
    this.#pauses++;
    clearTimeout(this.#timer);
    return () => {
      this.#pauses--;
      this.restart();
    };
  }

  stop(): void {
    this.pause();
  }
}
