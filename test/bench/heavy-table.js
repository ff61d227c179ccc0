// Each heavy input at its own size and at ten times that. It can be run alone.
import { HEAVY_INPUTS } from '../support/heavy-inputs.js';
import { publish, run, table } from './report.js';

const round = (value) => String(Number(value.toPrecision(2)));

const rows = Object.keys(HEAVY_INPUTS).map((name) => {
  const [small, large] = [1, 10].map((scale) => run('--expose-gc', 'heavy.js', name, String(scale)));
  const both = (show) => [small, large].map((each) => round(show(each))).join(' / ');
  const growth = large.time / large.bytes / (small.time / small.bytes);
  return [
    name,
    both(({ bytes }) => bytes / 1e3),
    both(({ time, jsonTime }) => time / jsonTime),
    round(growth),
    both(({ memory }) => memory / 1e6),
  ];
});

publish(
  'heavy inputs',
  table(
    ['Input, at 1× / 10×', 'kB', 'Time / `JSON.parse`', 'Time per byte, 10× / 1×', 'Peak heap, MB'],
    rows,
  ),
);
