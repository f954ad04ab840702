// The heat map with its dendrograms and legend.
//
// data.map.down and .across give the sequences in clustered order, and joins as [first, second, height], whose nodes
// are numbered with the leaves first. `cells` has four digits a cell, row by row: 0 for no value, else 1 + millionths
// of the measure's top; from 2,000,000 on, the rest is a small distance: 10,000 times its decimals, plus its digits.
// A square map has one order, and only its lower triangle with the diagonal.
const map = data.map;
const down = map.down;
const across = map.across ?? map.down;
const treeDepth = 96;
const largestLabelled = 110;

function cellValue(row, column) {
  const [high, low] = row > column ? [row, column] : [column, row];
  const index = map.square ? high * (high + 1) / 2 + low : row * across.sequences.length + column;
  const stored = numberAt(map.cells, index, 4);
  if (stored >= 2e6) return (1 - stored % 1e4 / 10 ** Math.floor((stored - 2e6) / 1e4)) * measure.top;
  return stored === 0 ? NaN : (stored - 1) / 1e6 * measure.top;
}

// The range of the values between distinct sequences, and the place of the highest.
function surveyCells() {
  const found = { low: Infinity, high: -Infinity, best: null, anyMissing: false };
  down.sequences.forEach((a, row) => {
    for (let column = 0; column < (map.square ? row : across.sequences.length); column++) {
      const value = cellValue(row, column);
      if (Number.isNaN(value)) found.anyMissing = true;
      if (a === across.sequences[column]) continue;
      if (value < found.low) found.low = value;
      if (value > found.high) Object.assign(found, { high: value, best: [row, column] });
    }
  });
  return found;
}
const cellSurvey = surveyCells();

function defaultScale() {
  const { low, high } = cellSurvey;
  if (!(high > low)) return { low: header.measure === 'ani' ? 80 : 0, high: measure.top };
  const step = roundStep(high - low, 5);
  return { low: tidy(Math.floor(low / step) * step), high: Math.min(measure.top, tidy(Math.ceil(high / step) * step)) };
}

function shadeOf(value, scale) {
  return Math.max(0, Math.min(255, Math.round(255 * (value - scale.low) / (scale.high - scale.low))));
}
const colourOf = (value, scale) => (Number.isNaN(value) ? missingColour : palette[shadeOf(value, scale)]);

const wholeView = () => ({ row: 0, rows: down.sequences.length, column: 0, columns: across.sequences.length });

function cellsAsShapes(view, frame, scale) {
  const group = svg('g', { 'shape-rendering': 'crispEdges' });
  const withNumbers = frame.cellWidth >= 24 && frame.cellHeight >= 14;
  for (let row = 0; row < view.rows; row++) {
    for (let column = 0; column < view.columns; column++) {
      const value = cellValue(view.row + row, view.column + column);
      const [x, y] = [frame.x + column * frame.cellWidth, frame.y + row * frame.cellHeight];
      // The overlap, which the next cells cover, leaves no seams where a viewer smooths edges.
      const [extraX, extraY] = [column + 1 < view.columns ? 0.5 : 0, row + 1 < view.rows ? 0.5 : 0];
      group.append(svg('rect', { x, y, width: frame.cellWidth + extraX, height: frame.cellHeight + extraY,
                                 fill: cssColour(colourOf(value, scale)) }));
      if (!withNumbers || Number.isNaN(value)) continue;
      const text = briefValue(value);
      const size = Math.min(12, frame.cellWidth / Math.max(3.1, 0.62 * text.length));
      group.append(label(x + frame.cellWidth / 2, y + frame.cellHeight / 2, text, {
        anchor: 'middle', size, fill: shadeOf(value, scale) > 135 ? '#fff' : ink }));
    }
  }
  return group;
}

const briefValue = (value) => (value === measure.top ? `${value}` : formatNear(value, measure.top, measure.brief, 1));

function cellsAsImage(view, frame, scale) {
  const canvas = html('canvas', { width: view.columns, height: view.rows });
  const image = new ImageData(view.columns, view.rows);
  const pixels = image.data;
  for (let row = 0, place = 0; row < view.rows; row++) {
    for (let column = 0; column < view.columns; column++, place += 4) {
      const colour = colourOf(cellValue(view.row + row, view.column + column), scale);
      for (let part = 0; part < 3; part++) pixels[place + part] = colour[part];
      pixels[place + 3] = 255;
    }
  }
  canvas.getContext('2d', { willReadFrequently: true }).putImageData(image, 0, 0);
  const node = svg('image', { x: frame.x, y: frame.y, width: frame.width, height: frame.height, preserveAspectRatio: 'none',
                              style: frame.cellWidth >= 1 || frame.cellHeight >= 1 ? 'image-rendering:pixelated' : '' });
  // Illustrator and older Inkscape know only this spelling.
  node.setAttributeNS('http://www.w3.org/1999/xlink', 'xlink:href', canvas.toDataURL());
  return node;
}

// Draws the joins that lie wholly among `count` leaves from `first`. `point` places (along the leaves, share of the
// tree's height). Returns the shapes and that height.
function dendrogram(axis, first, count, point) {
  const nodes = axis.sequences.map(
    (_, leaf) => ({ along: leaf - first + 0.5, height: 0, shown: leaf >= first && leaf < first + count }));
  for (const [one, other, height] of axis.joins) {
    const children = [nodes[one], nodes[other]];
    nodes.push({ along: (children[0].along + children[1].along) / 2, height, children,
                 shown: children[0].shown && children[1].shown });
  }
  const joins = nodes.filter((node) => node.shown && node.children);
  const tallest = Math.max(0, ...joins.map((join) => join.height));
  const at = (along, height) => point(along, tallest > 0 ? height / tallest : 0).map(rounded).join(' ');
  const bracket = ({ height, children: [one, other] }) =>
    `M${at(one.along, one.height)}L${at(one.along, height)} ${at(other.along, height)} ${at(other.along, other.height)}`;
  const unmeasured = (join) => map.square && join.height > 0.999 * map.standIn;
  const shapes = svg('g', { 'stroke-width': count > 200 ? 0.5 : 1 },
                     path(joins.filter((join) => !unmeasured(join)).map(bracket).join('')),
                     path(joins.filter(unmeasured).map(bracket).join(''), { stroke: '#9aa1ae', 'stroke-dasharray': '3 3' }));
  return { shapes, tallest };
}

function treeAxis(right, y, tallest) {
  const group = svg('g', {}, path(line(right - treeDepth, y, right, y)));
  for (const value of ticks(0, tallest * measure.top, 2)) {
    const x = right - treeDepth * value / (tallest * measure.top);
    group.append(path(line(x, y, x, y + 4)), label(x, y + 12, `${value}`, { anchor: 'middle', size: 10 }));
  }
  const title = map.square ? `${measure.top} − ${header.measure === 'ani' ? 'ANI' : 'similarity'}` : 'mean difference';
  group.append(label(right - treeDepth / 2, y + 27, title, { anchor: 'middle', size: 11 }));
  return group;
}

function legend(x, y, scale) {
  const width = 200;
  const stops = scaleStops.map(
    (colour, index) => svg('stop', { offset: index / (scaleStops.length - 1), 'stop-color': cssColour(colour) }));
  const swatch = (left, size, fill) => svg('rect', { x: left, y: y + 10, width: size, height: 11, fill, stroke: ink,
                                                     'stroke-width': 0.5 });
  const group = svg('g', {}, svg('linearGradient', { id: 'scale' }, ...stops), swatch(x, width, 'url(#scale)'),
                    label(x, y, `${measure.label}, k = ${header.k}`));
  for (const value of ticks(scale.low, scale.high, 4)) {
    const place = x + width * (value - scale.low) / (scale.high - scale.low);
    group.append(path(line(place, y + 21, place, y + 25)), label(place, y + 33, `${value}`, { anchor: 'middle', size: 10 }));
  }
  if (cellSurvey.anyMissing) {
    group.append(swatch(x + width + 22, 14, cssColour(missingColour)), label(x + width + 41, y + 15.5, 'no value', { size: 11 }));
  }
  return group;
}

// Returns the figure, and the frame within it that the cells fill.
function drawHeatMap(view, scale) {
  const cellSize = (count) => Math.min(48, 660 / count);
  const frame = { cellWidth: cellSize(view.columns), cellHeight: cellSize(view.rows), x: treeDepth + 20,
                  y: map.square ? 60 : 60 + treeDepth / 2 };
  frame.width = frame.cellWidth * view.columns;
  frame.height = frame.cellHeight * view.rows;
  const names = (axis, first, count) =>
    (count > largestLabelled ? [] : axis.sequences.slice(first, first + count).map((row) => figureName(row)));
  const [rowNames, columnNames] = [names(down, view.row, view.rows), names(across, view.column, view.columns)];
  const [rowSize, columnSize] = [Math.min(12, frame.cellHeight), Math.min(12, frame.cellWidth)];
  const [right, bottom] = [frame.x + frame.width, frame.y + frame.height];

  const figure = newFigure(Math.max(right + 16 + widestText(rowNames, rowSize), frame.x + 300),
                           bottom + 16 + Math.max(28, widestText(columnNames, columnSize)), `Heat map of ${measure.label}`);
  const tree = dendrogram(down, view.row, view.rows,
                          (along, share) => [frame.x - 4 - share * treeDepth, frame.y + along * frame.cellHeight]);
  figure.append(legend(frame.x, 12, scale), tree.shapes,
                (view.rows * view.columns <= 6400 ? cellsAsShapes : cellsAsImage)(view, frame, scale),
                svg('rect', { x: frame.x, y: frame.y, width: frame.width, height: frame.height, fill: 'none', stroke: ink,
                              'stroke-width': 0.5 }));
  if (tree.tallest > 0) figure.append(treeAxis(frame.x - 4, bottom + 6, tree.tallest));
  if (!map.square) {
    figure.append(dendrogram(across, view.column, view.columns,
                             (along, share) => [frame.x + along * frame.cellWidth, frame.y - 4 - share * treeDepth / 2]).shapes);
  }
  rowNames.forEach((name, row) =>
    figure.append(label(right + 6, frame.y + (row + 0.5) * frame.cellHeight, name, { size: rowSize })));
  columnNames.forEach((name, column) => figure.append(
    label(frame.x + (column + 0.5) * frame.cellWidth, bottom + 6, name, { size: columnSize, anchor: 'end', upright: true })));
  return { figure, frame };
}
