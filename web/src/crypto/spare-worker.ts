/** A worker that can be loaded before it is needed. Whoever takes it ends it. */
export class SpareWorker {
  #spare: Worker | null = null;

  constructor(private readonly start: () => Worker) {}

  /** Returns the worker if it is new. */
  prepare(): Worker | null {
    if (this.#spare || import.meta.env.SSR) return null;
    this.#spare = this.start();
    this.#spare.onerror = () => {
      this.#spare = null;
    };
    return this.#spare;
  }

  take(): Worker {
    const worker = this.#spare ?? this.start();
    this.#spare = null;
    return worker;
  }
}
