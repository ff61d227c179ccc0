/** One round of resolving: the models still to build, and every fault found on the way. */
export class Session {
  readonly faults: string[] = [];
  private place: string | undefined = undefined;
  private readonly tasks: (() => unknown)[] = [];
  private readonly checks: (() => void)[] = [];

  fault(message: string, place: string | undefined = this.place): void {
    this.faults.push(place === undefined ? message : `${place}: ${message}`);
  }

  /** Runs `step` with its faults attributed to `place`, such as `User.email`. */
  at<T>(place: string | undefined, step: () => T): T {
    const outer = this.place;
    this.place = place;
    try {
      return step();
    } finally {
      this.place = outer;
    }
  }

  /** Has a model built before this round ends. */
  queue(task: () => unknown): void {
    this.tasks.push(task);
  }

  later(check: () => void): void {
    const { place } = this;
    this.checks.push(() => {
      this.at(place, check);
    });
  }

  /** Builds the queued models, which may queue more, and then runs the checks that need them whole. */
  finish(): void {
    for (const task of this.tasks) task();
    for (const check of this.checks) check();
  }
}
