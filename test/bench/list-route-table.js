// A whole list route with findPage, beside two that are written by hand. It can be run alone.
import { publish, run, table } from './report.js';

const TARGET = 1.1;
const lists = run('list-route.js');
const rows = Object.entries({ driver: 'The driver', mongoose: 'Mongoose' }).flatMap(([library, label]) =>
  Object.entries({ whole: label, chosen: 'The same, with `fields`' }).map(([kind, work]) => {
    const { byHand, bare } = lists[library][kind];
    return [work, byHand > TARGET ? `**${byHand.toFixed(2)}**` : byHand.toFixed(2), bare.toFixed(2)];
  }),
);

publish(
  'list routes',
  table(
    ['Time with `findPage`', `/ by hand in the same app; target ≤ ${TARGET}`, '/ no mapper at all'],
    rows,
  ),
);
