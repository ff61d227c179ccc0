const LEFT = 160;
const UNIT = 400;
const ROW = 30;

/** A bar for each `[label, ratio]`, against a line at 1. */
export function chart(rows) {
  const bottom = 44 + rows.length * ROW;
  const bars = rows.flatMap(([label, ratio], index) => {
    const y = 44 + index * ROW;
    return [
      `<text x="${LEFT - 10}" y="${y + 15}" text-anchor="end">${label}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${(ratio * UNIT).toFixed(0)}" height="20" fill="#2b6cb0"/>`,
      `<text x="${(LEFT + ratio * UNIT + 6).toFixed(0)}" y="${y + 15}">${ratio.toFixed(2)}</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="640" height="${bottom + 28}" font-family="sans-serif" font-size="13" fill="#1a202c">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    '<text x="12" y="24" font-weight="bold">Bytes to checked instances, as a share of the time of JSON.parse alone</text>',
    ...bars,
    `<path d="M${LEFT + UNIT} 38V${bottom}" stroke="#718096" stroke-dasharray="4"/>`,
    `<text x="${LEFT + UNIT}" y="${bottom + 16}" text-anchor="middle">JSON.parse = 1</text>`,
    '</svg>\n',
  ].join('\n');
}
