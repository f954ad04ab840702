// Identity against aligned share, under a histogram of the identities.
//
// data.identityPlot counts the pairs in a grid, from `low` to 100 across and from 0 to 100 up. Its groups are the pairs
// outside clusters and those within. A point is 64 times its cell's number, column by column, plus the bits of its count.
const identityPlot = data.identityPlot;
const identityFrame = { x: 58, y: 112, width: 560, height: 270 };
const identityGroups = [{ colour: '#3b6ea8', text: 'between clusters' }, { colour: colours.cluster, text: 'within a cluster' }];

const identityX = (value) => identityFrame.x + 6 + (identityFrame.width - 12) * (value - identityPlot.low) / (100 - identityPlot.low);
const identityY = (share) => identityFrame.y + 6 + (identityFrame.height - 12) * (1 - share / 100);

// A cell of more pairs is darker, so each count's number of bits has a path.
function identityPoints(group, colour, size) {
  const { low, columns, rows } = identityPlot;
  const byBits = new Map();
  for (const point of numbersIn(group.points, 4)) {
    const [cell, bits] = [Math.floor(point / 64), point % 64];
    const x = identityX(low + (100 - low) * (Math.floor(cell / rows) + 0.5) / columns);
    byBits.set(bits, `${byBits.get(bits) ?? ''}M${rounded(x)} ${rounded(identityY(100 * (cell % rows + 0.5) / rows))}h.01`);
  }
  return [...byBits].map(([bits, commands]) => path(commands, {
    stroke: colour, 'stroke-width': size, 'stroke-linecap': 'round', 'stroke-opacity': Math.min(1, 0.4 + 0.1 * bits) }));
}

function identityHistogram(bottom, height) {
  const [others, within] = identityPlot.groups.map((group) => group.histogram);
  const most = Math.max(1, ...others.map((count, bar) => count + within[bar]));
  const step = (identityX(100) - identityX(identityPlot.low)) / others.length;
  const group = svg('g', {});
  others.forEach((_, bar) => {
    let y = bottom;
    [others[bar], within[bar]].forEach((count, index) => {
      if (count === 0) return;
      // A single pair stays visible beside millions.
      const tall = Math.max(1, height * count / most);
      y -= tall;
      group.append(rect({ x: identityX(identityPlot.low) + bar * step + 0.3, y, width: step - 0.6, height: tall }, identityGroups[index].colour));
    });
  });
  const left = identityFrame.x;
  group.append(path(line(left, bottom - height, left, bottom) + line(left, bottom, left + identityFrame.width, bottom) +
                    line(left - 4, bottom - height, left, bottom - height), { 'stroke-width': 0.8 }),
               label(left - 7, bottom - height, formatCount(most), { anchor: 'end', size: 11 }),
               label(14, bottom - height / 2 + 4, 'Pairs', { anchor: 'middle', upright: true }));
  return group;
}

function drawIdentityPlot() {
  const { x: left, y: top, width, height } = identityFrame;
  const [right, bottom] = [left + width, top + height];
  const figure = newFigure(right + 16, bottom + 44, 'Identity against aligned share');
  if (identityPlot.low < map.style.unsureUnder) {
    const edge = identityX(map.style.unsureUnder);
    figure.append(svg('rect', { x: left, y: top, width: edge - left, height, fill: colours.unsure, 'fill-opacity': 0.35 }),
                  label(left + 8, top + 12, 'unsure', { size: 11 }));
  }
  if (data.clusters) {
    const [x, y] = [identityX(data.clusters.threshold), identityY(data.clusters.minAligned)];
    figure.append(path(line(x, 32, x, bottom) + (data.clusters.minAligned > 0 ? line(left, y, right, y) : ''),
                       { stroke: colours.cluster, 'stroke-dasharray': 4 }));
    identityGroups.forEach(({ colour, text }, index) =>
      figure.append(dot(left + 4 + 125 * index, 13, 3.5, colour), label(left + 13 + 125 * index, 13, text, { size: 11 })));
    figure.append(path(line(left + 245, 13, left + 265, 13), { stroke: colours.cluster, 'stroke-dasharray': 4 }),
                  label(left + 270, 13, 'thresholds', { size: 11 }));
  }
  const points = identityPlot.groups.reduce((sum, group) => sum + group.points.length / 4, 0);
  identityPlot.groups.forEach((group, index) =>
    figure.append(...identityPoints(group, identityGroups[index].colour, points < 300 ? 6 : points < 3000 ? 4 : 2.5)));
  figure.append(identityHistogram(top - 10, 66), outlineOf(identityFrame, ink, 0.8));
  for (const value of ticks(identityPlot.low, 100, 6)) {
    figure.append(path(line(identityX(value), bottom, identityX(value), bottom + 4)),
                  label(identityX(value), bottom + 13, `${value}`, { anchor: 'middle', size: 11 }));
  }
  for (const share of ticks(0, 100, 5)) {
    figure.append(path(line(left - 4, identityY(share), left, identityY(share))),
                  label(left - 7, identityY(share), `${share}`, { anchor: 'end', size: 11 }));
  }
  figure.append(label(left + width / 2, bottom + 32, map.style.label, { anchor: 'middle' }),
                label(14, top + height / 2, `Aligned (%), the ${identityPlot.ofBoth ? 'lower' : 'higher'} of the two`, { anchor: 'middle', upright: true }));
  return figure;
}

// The detailed pair that is drawn nearest to a point of the figure, if one is near.
function pairNear(x, y) {
  let [nearest, least] = [null, 8];
  for (const pair of pairs.values()) {
    const value = map.style.label === measure.label ? pair.ani : pair.totalAni;
    const share = (identityPlot.ofBoth ? Math.min : Math.max)(pair.alignedA, pair.alignedB);
    const distance = Math.hypot(identityX(value) - x, identityY(share) - y);
    if (value > 0 && pair.a !== pair.b && distance < least) [nearest, least] = [pair, distance];
  }
  return nearest;
}
