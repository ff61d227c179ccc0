import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createMapper, Field, Rename, serialize, Views, type MapperOptions } from 'strict-mapper';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

function megabytesInUse() {
  // The engine keeps compiled text for several collections.
  for (let round = 0; round < 10; round++) collectGarbage();
  return process.memoryUsage().heapUsed / 1e6;
}

class Account {
  @Field() @Rename('old_name', { in: 'v1' }) name: string = 'Ada';
  @Field() @Views('admin') note: string = 'late';
  @Field([Number]) scores: number[] = [1];
}

const CALLS = 3000;

describe('an option that is new at each call', () => {
  it.each<[string, (index: number) => MapperOptions]>([
    ['representation', (index) => ({ representation: `r${index}` })],
    ['view', (index) => ({ view: `v${index}` })],
    ['view and representation', (index) => ({ view: `v${index % 60}`, representation: `s${index}` })],
    ['naming', () => ({ naming: (property) => property })],
    ['limits', (index) => ({ limits: { maxDepth: 10 + index } })],
  ])('keeps a bounded amount of memory: %s', (_, optionsFor) => {
    const mapper = createMapper();
    const before = megabytesInUse();
    for (let index = 0; index < CALLS; index++) mapper.serialize(new Account(), optionsFor(index));
    expect(megabytesInUse() - before).toBeLessThan(10);
    expect(mapper.serialize(new Account())).toEqual({ name: 'Ada', scores: [1] });
  });

  it('still gives each name its own models, once many have been used', () => {
    for (let index = 0; index < 200; index++) {
      expect(serialize(new Account(), { representation: `t${index}` })).toHaveProperty('name');
      expect(serialize(new Account(), { view: `w${index}`, representation: 'v1' })).toHaveProperty(
        'old_name',
      );
    }
  });
});
