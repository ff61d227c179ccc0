// Measures a large app's start-up, its OpenAPI document and tsc, on this Node and on the one that OTHER_NODE names.
import { median } from './measure.js';
import { publish, runWith, table } from './report.js';

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const FEW = Number(process.env.MODELS ?? 100);
const MANY = 3 * FEW;

/** The ratios of one round, in which the two sides of each take turns. */
function round(node) {
  const app = (variant, count) => runWith(node, 'large-app.js', variant, count);
  const [few, many] = [FEW, MANY].map((count) => ({
    none: app('none', count),
    sealed: app('sealed', count),
    plain: app('plain', count),
  }));
  const perModel = (variant) => many[variant].document / MANY / (few[variant].document / FEW);
  const compile = (side) => runWith(node, 'compile-time.js', side, MANY);
  return {
    few: few.sealed.start / few.none.start,
    many: many.sealed.start / many.none.start,
    document: perModel('sealed'),
    plainDocument: perModel('plain'),
    tsc: compile('ours') / compile('theirs'),
  };
}

const ROWS = [
  ['few', `Start-up of a sealed app with ${FEW} models / the same with no module`, 2],
  ['many', `The same with ${MANY} models`, 2],
  ['document', `Time per model of \`createDocument\`, ${MANY} / ${FEW} models`, 1.3],
  ['plainDocument', 'The same with `plainSchemaNames`', 1.3],
  ['tsc', `\`tsc\` on ${MANY} models / the same with class-validator`, 1.15],
];

const nodes = [process.execPath, process.env.OTHER_NODE ?? []].flat().map((node) => ({
  head: `Node ${runWith(node, '-p', 'JSON.stringify(process.versions.node)')}`,
  rounds: Array.from({ length: ROUNDS }, () => round(node)),
}));
const show = (value, target) => (value > target ? `**${value.toFixed(2)}**` : value.toFixed(2));

publish(
  'start-up',
  table(
    ['Ratio of time; lower is faster', 'Target', ...nodes.map(({ head }) => head)],
    ROWS.map(([name, label, target]) => [
      label,
      `≤ ${target}`,
      ...nodes.map(({ rounds }) => show(median(rounds.map((each) => each[name])), target)),
    ]),
  ),
);
