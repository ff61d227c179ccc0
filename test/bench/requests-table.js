// Prints the table of requests. With --write, puts it into docs/performance.md.
import { publish, runWith, table } from './report.js';

const ROWS = [
  ['sealed', 'Sealed, with `@Body()` and `@Returns`', 0.95],
  ['bytes', 'The same with `@JsonBody()` and `useStrictJson`', 0.95],
  ['zod', "zod's `z.compile` under Nest's Standard Schema pipe and serializer"],
  ['validationPipe', '`ValidationPipe` and `ClassSerializerInterceptor`'],
  ['sealedIntercepted', 'Sealed, in an app that has an interceptor of its own'],
  ['noneIntercepted', 'No validation, with that interceptor'],
  ['noneAgain', 'A second server with no validation, which shows the noise'],
];

const nodes = [process.execPath, process.env.OTHER_NODE].filter(Boolean).map((node) => ({
  version: runWith(node, '-p', 'parseInt(process.versions.node)'),
  shares: runWith(node, 'requests.js'),
}));
const columns = nodes.flatMap(({ version, shares }) =>
  Object.entries({ echo: 'Echo', list: 'List' }).map(([route, label]) => ({
    head: `${label}, Node ${version}`,
    of: (variant) => shares[variant][route],
  })),
);
const show = ({ rate, cpu }, target) =>
  `${Number(rate.toFixed(2)) < target ? `**${rate.toFixed(2)}**` : rate.toFixed(2)} (${cpu.toFixed(2)})`;

publish(
  'requests',
  table(
    ['Requests a second / no validation; higher is faster', 'Target', ...columns.map(({ head }) => head)],
    ROWS.map(([variant, label, target]) => [
      label,
      target ? `≥ ${target}` : '',
      ...columns.map(({ of }) => show(of(variant), target)),
    ]),
  ),
);
