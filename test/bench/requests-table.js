// Prints the table of requests. With --write, puts it into docs/performance.md.
import { publish, runWith, table } from './report.js';

const ROWS = [
  ['sealed', 'Sealed, with `@Body()` and `@Returns`'],
  ['bytes', 'The same with `@JsonBody()` and `useStrictJson`'],
  ['zod', "zod's `z.compile` under Nest's Standard Schema pipe and serializer"],
  ['validationPipe', '`ValidationPipe` and `ClassSerializerInterceptor`'],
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
const show = ({ rate, cpu }) => `${rate.toFixed(2)} (${cpu.toFixed(2)})`;

publish(
  'requests',
  table(
    ['Requests a second / no validation; higher is faster', ...columns.map(({ head }) => head)],
    ROWS.map(([variant, label]) => [label, ...columns.map(({ of }) => show(of(variant)))]),
  ),
);
