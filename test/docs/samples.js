// Finds the samples of a page. A sample has up to three parts, with a blank line between them:
//
// 1. A comment, <!-- run: code -->, for set-up that would distract a reader. It may use `stage`, from stage.ts.
// 2. A `ts` block, or an `sh` block of curl commands, which go to the app that the page started last.
// 3. A `text` block, which is what the sample prints.
//
// The samples of a page are one program, except that code which starts with `// src/name.ts` is that whole file.
const SET_UP = /<!-- run:\s(?<setUp>[^]*?)\s-->\n/.source;
const BLOCK = /```(?:ts\n(?<code>[^]*?)|sh\n(?<requests>curl [^]*?))^```\n/.source;
const OUTPUT = /\n```text\n(?<shown>[^]*?)^```\n/.source;
const SAMPLE = new RegExp(
  `^(?=<!-- run:|\`\`\`ts\n|\`\`\`sh\ncurl )(?<source>(?:${SET_UP})?(?:\n?${BLOCK})?)(?:${OUTPUT})?`,
  'gm',
);

export function samplesOf(text) {
  return [...text.matchAll(SAMPLE)].map(({ groups: { setUp, code = '', requests, shown = '' } }) => {
    const sending = requests ? `await stage.send(${JSON.stringify(requests)});\n` : '';
    const whole = (setUp ? `${setUp}\n` : '') + code + sending;
    return {
      code: whole,
      file: /^\/\/ (src\/\S+\.ts)\n/.exec(whole)?.[1],
      usesStage: Boolean(setUp ?? requests),
      shown,
    };
  });
}

/** The page with these outputs, one for each sample, in place of those that it shows. */
export function withOutputs(text, outputs) {
  let index = 0;
  return text.replace(SAMPLE, (_, source) => {
    const output = outputs[index++];
    return output ? `${source}\n\`\`\`text\n${output}\`\`\`\n` : source;
  });
}

const ID_OR_TIME = /(\b[\da-f]{24}\b|\d{4}-\d\d-\d\dT[\d:.]+Z)/;
const timeOf = (part) => (part.endsWith('Z') ? Date.parse(part) : parseInt(part.slice(0, 8), 16) * 1000);

/** Whether the page shows what was printed. An ObjectId or a time that this run made matches any other. */
export function agrees(shown, printed, startedAt) {
  const isFresh = (part) => timeOf(part) > startedAt - 1000 && timeOf(part) <= Date.now();
  const expected = shown.split(ID_OR_TIME);
  const parts = printed.split(ID_OR_TIME);
  return (
    parts.length === expected.length &&
    parts.every((part, index) => part === expected[index] || (index % 2 === 1 && isFresh(part)))
  );
}
