// One pair: its values, and its chain as a dot plot.
const strandColours = { forward: '#0072b2', reverse: '#d55e00' };

function plotAxis(row, side, place) {
  const length = Math.max(sequences.get(row).length, 1);
  const base = { dna: 'b', protein: 'aa', bytes: 'B' }[header.alphabet];
  const [unit, prefix] = [[1e9, 'G'], [1e6, 'M'], [1e3, 'k'], [1, '']].find(([size]) => length >= 1.5 * size || size === 1);
  for (const value of ticks(0, length, 5).filter(Number.isInteger)) place(side * value / length, `${tidy(value / unit)}`);
  return `${figureName(row, 40)} (${prefix}${base === 'b' && !prefix ? 'bp' : base})`;
}

function drawDotPlot(pair) {
  const [left, top, side] = [56, 28, 360];
  const bottom = top + side;
  const figure = newFigure(left + side + 16, bottom + 46, 'Dot plot');
  const borders = (row, draw) => {
    const sequence = sequences.get(row);
    return sequence.borders.map((offset) => draw(side * offset / Math.max(sequence.length, 1))).join('');
  };
  figure.append(path(borders(pair.a, (x) => line(left + x, top, left + x, bottom)) +
                     borders(pair.b, (y) => line(left, bottom - y, left + side, bottom - y)),
                     { stroke: '#dde1e8', 'stroke-width': 0.6 }));

  const strands = { forward: '', reverse: '' };
  for (let index = 0; index < pair.lines.length / 2; index += 4) {
    const [x0, y0, x1, y1] = [0, 1, 2, 3].map((part) => numberAt(pair.lines, index + part, 2) * side / 4095);
    strands[index / 4 < pair.forwardLines ? 'forward' : 'reverse'] += line(left + x0, bottom - y0, left + x1, bottom - y1);
  }
  let legendX = left;
  for (const [strand, lines] of Object.entries(strands).filter(([, drawn]) => drawn)) {
    const style = { stroke: strandColours[strand], 'stroke-width': 2, 'stroke-linecap': 'round' };
    figure.append(path(lines, style));
    if (header.alphabet !== 'dna') continue;
    figure.append(path(line(legendX, 13, legendX + 16, 13), style), label(legendX + 22, 13, `${strand} strand`, { size: 11 }));
    legendX += 115;
  }

  const titleA = plotAxis(pair.a, side, (x, text) => figure.append(
    path(line(left + x, bottom, left + x, bottom + 4)), label(left + x, bottom + 13, text, { anchor: 'middle', size: 11 })));
  const titleB = plotAxis(pair.b, side, (y, text) => figure.append(
    path(line(left - 4, bottom - y, left, bottom - y)), label(left - 7, bottom - y, text, { anchor: 'end', size: 11 })));
  figure.append(svg('rect', { x: left, y: top, width: side, height: side, fill: 'none', stroke: ink, 'stroke-width': 0.8 }),
                label(left + side / 2, bottom + 33, titleA, { anchor: 'middle' }),
                label(12, top + side / 2, titleB, { anchor: 'middle', upright: true }));
  return figure;
}

function plotCaption(a, b, value, pair) {
  if (!pair && a === b) return 'A sequence against itself.';
  const missing = Number.isNaN(value) ? `No value: ${reasonMissing(a, b)}. ` : '';
  if (missing && !pair?.lines) return missing;
  if (!header.chains) {
    return 'Dot plots are drawn from stored chains, and these results have none. ' +
           'Run the same job again with --chains (chains = true in a manifest), then lcsk report.';
  }
  if (!pair) {
    return 'To stay small, this page has dot plots only for nearest neighbours. For this one, report a job of fewer ' +
           'sequences that has both, or see lcsk export --format chains.';
  }
  if (!pair.lines) return `The two have no string of ${header.k} symbols in common.`;
  const hasBorders = sequences.get(a).borders.length + sequences.get(b).borders.length > 0;
  return missing + (header.measure === 'ani' ? 'The exact matches of each collinear block.' : 'One longest chain of exact matches.') +
         (hasBorders ? ' Grey lines are the borders of records.' : '') +
         (pair.leftOut > 0 ? ` Left out: the ${counted(pair.leftOut, 'shortest line')}.` : '');
}

function pairValues(a, b, value, pair) {
  const values = [[measure.label, formatValue(value)]];
  if (pair && header.measure === 'ani') {
    const percent = (share) => (share === null ? 'NA' : `${share.toFixed(2)}%`);
    values.push([`Aligned of ${nameOf(pair.a)}`, percent(pair.alignedA)], [`Aligned of ${nameOf(pair.b)}`, percent(pair.alignedB)],
                ['Similarity', formatNear(pair.similarity, 1, 6, 3)]);
  }
  if (pair) values.push(['Score', formatCount(pair.score)]);
  if (pair?.status === 'ok' && header.strand === 'both' && header.measure !== 'ani') {
    values.push(['Strand', pair.strand > 0 ? 'forward (+)' : 'reverse (−)']);
  }
  for (const row of new Set([a, b])) values.push([`Length of ${nameOf(row)}`, formatCount(sequences.get(row).length)]);
  return values;
}

function showPair(first, second, value) {
  const pair = findPair(first, second);
  const [a, b] = pair ? [pair.a, pair.b] : [first, second];
  const plotted = Boolean(pair?.lines);
  byId('pair-names').textContent = `${nameOf(a)} against ${nameOf(b)}`;
  byId('pair-figure').replaceChildren(plotted ? drawDotPlot(pair) : '');
  byId('plot-svg').hidden = byId('plot-png').hidden = !plotted;
  byId('pair-caption').textContent = plotCaption(a, b, value, pair);
  showDefinitions(byId('pair-values'), pairValues(a, b, value, pair));
}
