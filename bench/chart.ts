import type { Result } from './speed.js';

const [WIDTH, LABELS, ROW, TOP] = [760, 270, 22, 34];

/** A bar for each race, against a line for its fastest peer. It reads on a light or a dark page. */
export function chartOf(results: readonly Result[]): string {
  const most = Math.ceil(Math.max(...results.map(({ rival }) => rival.ratio)));
  const x = (ratio: number): number => Math.round(LABELS + (ratio / most) * (WIDTH - LABELS - 130));
  const height = TOP + results.length * ROW + 8;
  const plain = (name: string): string => name.replaceAll('`', '');
  const bars = results.flatMap(({ job, data, rival: { name, ratio } }, at) => {
    const y = TOP + at * ROW;
    return [
      `<text x="${LABELS - 8}" y="${y + 13}" text-anchor="end">${plain(job)}, ${data}</text>`,
      `<rect x="${LABELS}" y="${y + 2}" width="${x(ratio) - LABELS}" height="14" fill="${ratio < 1 ? '#d9822b' : '#2f81f7'}"/>`,
      `<text x="${x(Math.max(ratio, 1)) + 6}" y="${y + 13}">${ratio.toFixed(1)}× ${plain(name)}</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#777f88">`,
    `<text x="${LABELS}" y="18" font-weight="bold">rowsmith's speed, as a multiple of the fastest peer's</text>`,
    ...bars,
    `<path d="M${x(1)} ${TOP}V${height - 6}" stroke="#777f88" stroke-dasharray="3 3"/>`,
    '</svg>\n',
  ].join('\n');
}
