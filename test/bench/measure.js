import { Bench } from 'tinybench';

const ROUNDS = Number(process.env.ROUNDS ?? 5);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Nanoseconds per input for each contender. One sample is one pass over all the inputs. The contenders take
 * turns for several rounds, so that a slow moment of the machine falls on all of them.
 */
export function measure(contenders) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  const kept = [];
  const passes = Object.entries(contenders).map(([name, [run, inputs]]) => {
    // Each gets a loop of its own, or they would all share one slow call site. Every result is kept.
    const pass = new Function(
      'run',
      'inputs',
      'kept',
      `return () => { for (let i = 0; i < inputs.length; i++) kept[i] = run(inputs[i]); } // ${name}`,
    )(run, inputs, kept);
    return [name, pass];
  });
  for (let round = 0; round < ROUNDS; round++) {
    const bench = new Bench({
      time: 200,
      iterations: 3,
      warmupTime: round === 0 ? 300 : 20,
      warmupIterations: 1,
      throws: true,
    });
    for (const [name, pass] of passes) bench.add(name, pass, { async: false });
    for (const task of bench.runSync())
      times[task.name].push((task.result.latency.mean * 1e6) / contenders[task.name][1].length);
  }
  return Object.fromEntries(Object.entries(times).map(([name, each]) => [name, median(each)]));
}

/** The microseconds that this process has had a core for. */
export function cpuTime() {
  const { user, system } = process.cpuUsage();
  return user + system;
}
