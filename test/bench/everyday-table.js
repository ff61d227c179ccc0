// Measures the everyday work on this Node, and on the one that OTHER_NODE names.
import { EVERYDAY } from './everyday-work.js';
import { median } from './measure.js';
import { publish, runWith, table } from './report.js';

const nodes = [process.execPath, process.env.OTHER_NODE ?? []].flat();
const show = (value, target) => (value > target ? `**${value.toFixed(2)}**` : value.toFixed(2));

function importTime(node, specifier) {
  const script = `const start = performance.now(); await import('${specifier}'); console.log(performance.now() - start);`;
  return runWith(node, '--input-type=module', '-e', script);
}

const importRatio = (node) =>
  median(
    Array.from(
      { length: 7 },
      () => importTime(node, '../../dist/esm/core/index.js') / importTime(node, 'zod'),
    ),
  );

const rows = [
  ...Object.entries(EVERYDAY).map(([name, [label, target]]) => [
    label,
    target,
    (node) => runWith(node, 'everyday.js', name)[name],
  ]),
  ['Importing the core / importing zod', 0.7, importRatio],
].map(([label, target, measure]) => [
  label,
  target ? `≤ ${target}` : '',
  ...nodes.map((node) => show(measure(node), target)),
]);

const heads = nodes.map((node) => `Node ${runWith(node, '-p', 'JSON.stringify(process.versions.node)')}`);
publish('everyday work', table(['Ratio of time; lower is faster', 'Target', ...heads], rows));
