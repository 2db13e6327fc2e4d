/** Lets only so many tasks run at once. The lowest rank goes first. */
export class PrioritySemaphore {
  private readonly waiting: { rank: number; start: () => void }[] = [];

  constructor(private permits: number) {}

  async run<T>(rank: number, task: () => Promise<T>): Promise<T> {
    if (this.permits > 0) {
      this.permits--;
    } else {
      const slot = this.waiting.findLastIndex((other) => other.rank <= rank) + 1;
      await new Promise<void>((start) => this.waiting.splice(slot, 0, { rank, start }));
    }
    try {
      return await task();
    } finally {
      const next = this.waiting.shift();
      if (next) next.start();
      else this.permits++;
    }
  }
}
