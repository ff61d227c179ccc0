// A TypeDoc plugin that names each page by its heading and groups it by its folder.
// Front matter would do the same, but it shows as a table wherever else the pages are read.
import { Converter } from 'typedoc';

const HEADING = /^# (.+)\n/;
const GROUPS = { guides: 'Guides', reference: 'Reference' };

export function load(app) {
  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, page) => {
    page.frontmatter.group = GROUPS[page.name.split('/')[0]] ?? 'About';
    page.name = HEADING.exec(page.content[0].text)[1];
  });
}
