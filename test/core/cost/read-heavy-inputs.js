// Reads each heavy input with the build of the core that is named, and prints what came of it.
import { HEAVY_INPUTS } from '../../support/heavy-inputs.js';

const [build, compile] = process.argv.slice(2);
const m = await import(build);
const outcomes = [];
for (const [name, make] of Object.entries(HEAVY_INPUTS)) {
  const { type, text, options, isValid } = make(m, 1);
  const result = await m.tryParseAsync(type, text, { ...options, compile: compile === 'true' });
  const written = result.ok ? m.stringify(result.value, { as: type }) : undefined;
  outcomes.push({
    name,
    isValid,
    ok: result.ok,
    isWhole: written === text,
    reportSize: JSON.stringify(result.issues ?? []).length,
  });
}
console.log(JSON.stringify(outcomes));
