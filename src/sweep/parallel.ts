/** Work in parts, which any threads may do in any order. Its input is plain data, and what it writes to is shared. */
export interface ParallelJob<Input> {
  readonly name: string;
  /** Called once on each thread. What it gives does one part, and a long part may pause between its steps. */
  start(input: Input): RunPart;
}

export type RunPart = (part: number) => Iterable<void> | void;

/** Does every part of a job. A lone part stays on this thread, and `own` may say how that does its parts. */
export type InParallel = <Input>(job: ParallelJob<Input>, input: Input, parts: number, own?: RunPart) => Promise<void>;

/** One thread's share: it takes the next part until none is left. `taken` counts them. Gives how many it did. */
export function* shareOf(runPart: RunPart, parts: number, taken: Int32Array): Generator<void, number> {
  for (let done = 0; ; done++) {
    const part = Atomics.add(taken, 0, 1);
    if (part >= parts) return done;
    yield* runPart(part) ?? [undefined];
  }
}
