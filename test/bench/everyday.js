// Gives the ratio of CPU time for each named piece of everyday work. The two sides take turns in many short rounds.
import { EVERYDAY } from './everyday-work.js';
import { cpuTime, median } from './measure.js';

const ROUNDS = 31;
const ROUND_MICROSECONDS = 10_000;
const AsyncFunction = (async () => undefined).constructor;

async function timerOf(name, [run, inputs], isAsync) {
  // Each gets a loop of its own, or they would all share one slow call site. Every result is kept.
  const loop = new AsyncFunction(
    ...['run', 'inputs', 'kept', 'passes'],
    `while (passes--) for (let i = 0; i < inputs.length; i++) kept[i] = ${isAsync ? 'await ' : ''}run(inputs[i]); // ${name}`,
  );
  const kept = [];
  const time = async (passes) => {
    const start = cpuTime();
    await loop(run, inputs, kept, passes);
    return (cpuTime() - start) / passes;
  };
  let passes = 1;
  for (const start = cpuTime(); cpuTime() - start < 30 * ROUND_MICROSECONDS;)
    passes = Math.min(passes * 2, Math.ceil(ROUND_MICROSECONDS / ((await time(passes)) || 1)));
  return () => time(passes);
}

const ratios = {};
for (const name of process.argv.slice(2)) {
  const { ours, theirs, isAsync } = EVERYDAY[name][2]();
  const [timeOurs, timeTheirs] = [
    await timerOf(`${name} ours`, ours, isAsync),
    await timerOf(`${name} theirs`, theirs, isAsync),
  ];
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push((await timeOurs()) / (await timeTheirs()));
  ratios[name] = median(rounds);
}
console.log(JSON.stringify(ratios));
