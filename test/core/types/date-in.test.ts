import fc from 'fast-check';
import { deserialize, jsonSchema, parse, serialize, t, tryDeserialize } from 'strict-mapper';
import { faults, issuesOf } from '../../support/outcomes.js';
import { RUNS } from '../../support/generated-models.js';

const Paris = t.dateIn('Europe/Paris');
const reasonOf = (type: any, text: string) => (issuesOf(tryDeserialize(type, text))[0]!.params as any).reason;

describe('t.dateIn', () => {
  it.each([
    ['2026-01-15T09:30', '2026-01-15T08:30:00.000Z'],
    ['2026-07-15 09:30:05.25', '2026-07-15T07:30:05.250Z'],
    ['2026-03-29T03:00', '2026-03-29T01:00:00.000Z'],
    ['2026-10-25T02:30:00+01:00', '2026-10-25T01:30:00.000Z'],
    ['1900-01-01T00:09:21', '1900-01-01T00:00:00.000Z'],
  ])('reads %s in Paris, and writes it as a Date', (text, instant) => {
    expect(serialize(parse(Paris, JSON.stringify(text)), { as: Paris })).toBe(instant);
  });

  it('refuses a time that the zone skips or repeats, and one that never was', () => {
    expect(
      ['2026-03-29T02:30', '2026-10-25T02:30', '2026-02-30T10:00', '2026-02-03'].map((text) =>
        reasonOf(Paris, text),
      ),
    ).toEqual(['skipped_time', 'repeated_time', 'no_such_day', 'missing_time']);
    expect(reasonOf(t.dateIn('Pacific/Apia'), '2011-12-30T12:00')).toBe('skipped_time');
    expect(reasonOf(t.dateIn('Australia/Lord_Howe'), '2026-04-05T01:45')).toBe('repeated_time');
  });

  it('takes a day alone in a form as its start in the zone', () => {
    expect(deserialize(Paris, '2026-07-15', { from: 'form' }).toISOString()).toBe('2026-07-14T22:00:00.000Z');
  });

  it("agrees with the engine's own clock for any instant", () => {
    const zones = ['America/St_Johns', 'Asia/Kathmandu', 'Europe/London', 'UTC'].map((timeZone) => ({
      type: t.dateIn(timeZone),
      clock: new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' }),
    }));
    // The clocks of St John's and of London go back within these hours, which few random instants would meet.
    const nearChange = fc
      .tuple(
        fc.constantFrom('2026-11-01T04:30:00Z', '2026-10-25T01:00:00Z'),
        fc.integer({ min: -5400, max: 5400 }),
      )
      .map(([change, seconds]) => Date.parse(change) / 1000 + seconds);
    let repeated = 0;
    fc.assert(
      fc.property(
        fc.constantFrom(...zones),
        fc.oneof(fc.integer({ min: -1e9, max: 2e9 }), nearChange),
        ({ type, clock }, seconds) => {
          const text = clock.format(seconds * 1000);
          const result = tryDeserialize(type, text);
          if ([-2, -1, 1, 2].some((hours) => clock.format((seconds + hours * 3600) * 1000) === text)) {
            expect(result).toMatchObject({ issues: [{ params: { reason: 'repeated_time' } }] });
            repeated++;
          } else expect(result).toEqual({ ok: true, value: new Date(seconds * 1000) });
        },
      ),
      { ...RUNS, numRuns: RUNS.numRuns * 6 },
    );
    expect(repeated).toBeGreaterThan(RUNS.numRuns / 5);
  });

  it('needs a zone that exists, and describes what it writes as a Date', () => {
    expect(faults(() => jsonSchema(t.dateIn('Europe/Pariss')))[0]).toContain('IANA zone');
    expect(jsonSchema(Paris, { io: 'output' })).toEqual(jsonSchema(Date));
  });
});
