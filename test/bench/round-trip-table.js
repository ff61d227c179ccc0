// Measures the round trips to a real server on this Node, and on the one that OTHER_NODE names. It can be run alone.
import { startMongod } from '../support/mongod.js';
import { publish, runWith, table } from './report.js';
import { ROUND_TRIPS } from './round-trip-work.js';

const nodes = [process.execPath, process.env.OTHER_NODE ?? []].flat();
const show = (value, target) => (value > target ? `**${value.toFixed(2)}**` : value.toFixed(2));
const heads = nodes.map((node) => `Node ${runWith(node, '-p', 'JSON.stringify(process.versions.node)')}`);

const { uri, version, close } = await startMongod();
try {
  const rows = Object.entries(ROUND_TRIPS).map(([name, [label, target]]) => [
    label,
    `≤ ${target}`,
    ...nodes.map((node) => show(runWith(node, 'round-trip.js', uri, name), target)),
  ]);
  publish('round trips', table([`CPU time / by hand, on MongoDB ${version}`, 'Target', ...heads], rows));
} finally {
  await close();
}
