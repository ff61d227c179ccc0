import { readFileSync } from 'node:fs';

/** The table of a page of the manual that has this first heading, as its header and its rows by their first cell. */
export function tableOf(page: string, corner: string) {
  const tables = readFileSync(`docs/${page}.md`, 'utf8').match(/(?:^\|.*\n)+/gm) ?? [];
  const cellsOf = (line: string) =>
    line
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('\\|', '|'));
  const [header, , ...rows] = tables
    .map((table) => table.trim().split('\n').map(cellsOf))
    .find(([first]) => first?.[0] === corner)!;
  return { columns: header!.slice(1), rows: new Map(rows.map(([name, ...cells]) => [name!, cells])) };
}
