// `audit` and `upgrade` on a real server, in a heap of 256 MB. It can be run alone.
import { startMongod } from '../support/mongod.js';
import { publish, run, table } from './report.js';

const { uri, version, close } = await startMongod();
try {
  const measure = (size, rounds) =>
    run('--max-old-space-size=256', 'stored-data.js', uri, String(size), String(rounds));
  const [small, large] = [measure(100_000, 9), measure(1_000_000, 3)];
  const row = (work, value, target) => {
    const text = value.toPrecision(value >= 1 ? 3 : 2);
    return [work, target ? `≤ ${target}` : '', value > target ? `**${text}**` : text];
  };
  publish(
    'stored data',
    table(
      [`A million documents, on MongoDB ${version}`, 'Target', 'Measured'],
      [
        row("`audit` / the driver's own scan, with none outdated", large.after.ratio, 1.5),
        row('The same, with half of them outdated', large.before.ratio, 1.5),
        row(
          'Time per document of `audit`, a million / 100,000',
          large.before.time / small.before.time / 10,
          1.3,
        ),
        row('The same of `upgrade`', large.upgrade / small.upgrade / 10, 1.3),
        row(
          "`upgrade` of that half / the driver's own scan",
          large.upgrade / (large.before.time / large.before.ratio),
        ),
        row('Documents in each write of `upgrade`', 500_000 / large.writes),
      ],
    ),
  );
} finally {
  await close();
}
