import { parse, serialize, tryDeserialize } from 'strict-mapper';
import { IssuesEvent, LabelEvent, MilestoneEvent, StateEvent } from '../../examples/github/issues-event.js';
import { corpusFiles, describeCorpus } from '../support/corpus.js';
import { places } from '../support/outcomes.js';

/** GitHub writes whole seconds, and a Date is written with milliseconds. */
const withInstants = (value: unknown) =>
  JSON.parse(JSON.stringify(value).replace(/(T\d\d:\d\d:\d\d)\.000Z/g, '$1Z'));

describeCorpus("GitHub's issues webhook", () => {
  const files = corpusFiles('webhooks/issues');

  it('reads and rewrites all 28 payloads', () => {
    expect(files).toHaveLength(28);
    for (const { bytes } of files) {
      const event = parse(IssuesEvent, bytes, { unknown: 'reject' });
      expect(event.issue.createdAt).toBeInstanceOf(Date);
      expect(withInstants(serialize(event))).toEqual(withInstants(JSON.parse(bytes.toString())));
    }
  });

  it.each([
    ['opened', StateEvent],
    ['unlabeled', LabelEvent],
    ['milestoned', MilestoneEvent],
  ])('picks the class for %s', (action, type) => {
    const { bytes } = files.find(({ name }) => name === `${action}.payload.json`)!;
    expect(parse(IssuesEvent, bytes)).toBeInstanceOf(type);
    const payload = JSON.parse(bytes.toString());
    payload.issue.user.site_admin = 'false';
    expect(places(tryDeserialize(IssuesEvent, payload))).toEqual(['invalid_type issue.user.site_admin']);
  });
});
