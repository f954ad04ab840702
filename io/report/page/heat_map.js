// Any part of the heat map, drawn as io/report/map_figure.cpp draws the whole.
//
// map.down and map.across give the sequences in their order, their colour bars, and joins as [first, second, height,
// support]. Nodes are numbered with the leaves first. The support is 0, 1 or 2 where none, some or all of the pairs
// between the two sides have a value.
const treeDepth = 120;
const barWidth = 13;
// The screen has room for fewer names and shapes than a saved figure.
const onScreen = { maxNamed: 120, maxShapes: 10000 };
const whenSaved = { maxNamed: map.maxNamed, maxShapes: 62500 };

const wholeView = () => ({ row: 0, rows: down.sequences.length, column: 0, columns: across.sequences.length });

const scaleShades = 254;
const palette = [...Array.from({ length: scaleShades }, (_, shade) => blend(colours.scale, shade / (scaleShades - 1))),
                 colours.unsure, colours.missing];

function shadeOf(value, scale) {
  if (Number.isNaN(value)) return scaleShades + 1;
  if (value < map.style.unsureUnder) return scaleShades;
  return Math.round((scaleShades - 1) * clamp((value - scale.low) / (scale.high - scale.low), 0, 1));
}

function briefValue(value) {
  if (value < map.style.unsureUnder) return `~${Math.floor(value)}`;
  return value === map.style.top ? `${value}` : formatNear(value, map.style.top, map.style.brief, 1);
}

// One edge of the view. The code draws along the rows, and `box` and `line` turn that for the columns.
function mapEdge(axis, first, count, isDown, limits) {
  const cell = Math.min(44, 680 / Math.max(count, 1));
  const bars = !isDown && map.square ? [] : axis.bars.filter((bar) => bar.cells.some((text) => text));
  const edge = { axis, first, count, isDown, cell, bars, start: 0, length: cell * count, hasNames: count <= limits.maxNamed,
                 nameSize: Math.min(12, 0.9 * cell), barsDepth: bars.length > 0 ? 3 + barWidth * bars.length : 0 };
  edge.place = (leaf) => edge.start + (leaf - first) * cell;
  edge.box = (out, along, depth, span) =>
    (isDown ? { x: out, y: along, width: depth, height: span } : { x: along, y: out, width: span, height: depth });
  edge.line = (out0, along0, out1, along1) => (isDown ? line(out0, along0, out1, along1) : line(along0, out0, along1, out1));
  return edge;
}

// Calls visit(start, end) for each run of places that are alike.
function forEachRun(first, count, keyOf, visit) {
  for (let start = first, end = first; start < first + count; start = end) {
    for (end++; end < first + count && keyOf(end) === keyOf(start);) end++;
    visit(start, end);
  }
}

class MapDrawing {
  constructor(view, scale, limits) {
    Object.assign(this, { scale, limits, body: svg('g', {}), right: 250 + map.keys.width });
    const rows = this.rows = mapEdge(down, view.row, view.rows, true, limits);
    const columns = this.columns = mapEdge(across, view.column, view.columns, false, limits);
    columns.start = treeDepth + 28 + rows.barsDepth;
    rows.start = Math.max(62, map.keys.height + 18) + (map.square ? 0 : treeDepth / 2 + columns.barsDepth);
    const frame = this.frame = { x: columns.start, y: rows.start, width: columns.length, height: rows.length };
    this.bottom = frame.y + frame.height + 38;

    this.add(svg('g', { transform: 'translate(250 8)' }, ...parseSvg(map.keys.elements)));
    this.drawScale();
    this.drawCells();
    this.drawTree(rows, frame.x - 4 - rows.barsDepth, treeDepth);
    if (!map.square) this.drawTree(columns, frame.y - 4 - columns.barsDepth, treeDepth / 2);
    this.drawBars(rows, frame.x);
    this.drawBars(columns, frame.y);
    this.drawNames(this.drawClusters());
    const zoom = limits === onScreen ? 1 : Math.max(1, ...[rows, columns].map((edge) => (edge.hasNames ? 9 / edge.nameSize : 1)));
    this.figure = newFigure(this.right + 10, this.bottom + 10, `Heat map of ${map.style.label}`, zoom);
    this.figure.append(this.body);
  }

  add(...nodes) { this.body.append(...nodes); }

  text(x, y, text, style) {
    this.add(label(x, y, text, style));
    if (style.upright) this.bottom = Math.max(this.bottom, y + textWidth(text, style));
    else if ((style.anchor ?? 'start') === 'start') this.right = Math.max(this.right, x + textWidth(text, style));
  }

  drawScale() {
    const bar = { x: 24, y: 25, width: 200, height: 11 };
    const place = (value) => bar.x + bar.width * (value - this.scale.low) / (this.scale.high - this.scale.low);
    const stops = colours.scale.map((colour, stop) => svg('stop', { offset: stop / (colours.scale.length - 1), 'stop-color': colour }));
    this.text(bar.x, 15, map.title, { size: 12, bold: true });
    this.add(svg('linearGradient', { id: 'scale' }, ...stops), rect(bar, 'url(#scale)'), outlineOf(bar, ink, 0.5));
    for (const value of ticks(this.scale.low, this.scale.high, 4)) {
      this.add(path(line(place(value), 36, place(value), 40)));
      this.text(place(value), 48, `${value}`, { size: 10, anchor: 'middle' });
    }
    if (map.threshold !== null && map.threshold >= this.scale.low && map.threshold <= this.scale.high) {
      this.add(path(line(place(map.threshold), 22, place(map.threshold), 39), { stroke: colours.cluster, 'stroke-width': 1.5 }));
    }
  }

  drawCells() {
    const { rows, columns, frame } = this;
    this.add(rows.count * columns.count > this.limits.maxShapes ? this.cellsAsImage() : this.cellsAsShapes(), outlineOf(frame, ink, 0.5));
    if (columns.cell < 24 || rows.cell < 14) return;
    for (let row = rows.first; row < rows.first + rows.count; row++) {
      for (let column = columns.first; column < columns.first + columns.count; column++) {
        const value = cellValue(row, column);
        if (Number.isNaN(value)) continue;
        const [text, shade] = [briefValue(value), shadeOf(value, this.scale)];
        this.text(columns.place(column + 0.5), rows.place(row + 0.5), text, {
          size: Math.min(12, columns.cell / Math.max(3.1, 0.7 * text.length)), anchor: 'middle',
          fill: shade > 135 && shade < scaleShades ? '#ffffff' : ink });
      }
    }
  }

  // Each shape overlaps those that follow, so that no viewer shows seams.
  cellsAsShapes() {
    const { rows, columns, frame } = this;
    const group = svg('g', { 'shape-rendering': 'crispEdges' });
    for (let row = rows.first; row < rows.first + rows.count; row++) {
      const shade = (column) => shadeOf(cellValue(row, column), this.scale);
      forEachRun(columns.first, columns.count, shade, (start, end) => {
        const [x, y] = [columns.place(start), rows.place(row)];
        group.append(rect({ x, y, width: Math.min(columns.cell * (end - start + 0.2), frame.x + frame.width - x),
                            height: Math.min(rows.cell * 1.2, frame.y + frame.height - y) }, palette[shade(start)]));
      });
    }
    return group;
  }

  cellsAsImage() {
    const { rows, columns, frame } = this;
    const canvas = html('canvas', { width: columns.count, height: rows.count });
    const image = new ImageData(columns.count, rows.count);
    const pixels = new Uint32Array(image.data.buffer);
    const packed = new Uint32Array(Uint8Array.from(palette.flatMap((colour) => [...channelsOf(colour), 255])).buffer);
    for (let row = 0, place = 0; row < rows.count; row++) {
      for (let column = 0; column < columns.count; column++) {
        pixels[place++] = packed[shadeOf(cellValue(rows.first + row, columns.first + column), this.scale)];
      }
    }
    canvas.getContext('2d', { willReadFrequently: true }).putImageData(image, 0, 0);
    const node = svg('image', { ...frame, preserveAspectRatio: 'none', style: columns.cell >= 1 ? 'image-rendering:pixelated' : '' });
    // Illustrator and older Inkscape know only this spelling.
    node.setAttributeNS('http://www.w3.org/1999/xlink', 'xlink:href', canvas.toDataURL());
    return node;
  }

  // Draws the joins that lie wholly within the view.
  drawTree(edge, base, depth) {
    const nodes = edge.axis.sequences.map((_, leaf) =>
      ({ along: edge.place(leaf + 0.5), height: 0, inView: leaf >= edge.first && leaf < edge.first + edge.count }));
    for (const [first, second, height, support] of edge.axis.joins) {
      const [one, other] = [nodes[first], nodes[second]];
      nodes.push({ along: (one.along + other.along) / 2, height, support, one, other, inView: one.inView && other.inView });
    }
    const joins = nodes.filter((node) => node.inView && node.support > 0);
    let tallest = Math.max(0, ...joins.map((join) => join.height));
    // A threshold far beyond the root would leave no room for the branches.
    const cut = map.style.top - (map.threshold ?? NaN);
    const showsCut = cut <= 5 * tallest;
    if (showsCut) tallest = Math.max(tallest, 1.1 * cut);
    const out = (height) => base - (tallest > 0 ? depth * height / tallest : 0);
    const bracket = ({ height, one, other }) => edge.line(out(one.height), one.along, out(height), one.along) +
      edge.line(out(height), one.along, out(height), other.along) + edge.line(out(height), other.along, out(other.height), other.along);
    for (const [support, dashes] of [[2, {}], [1, { 'stroke-dasharray': 2 }]]) {
      const commands = joins.filter((join) => join.support === support).map(bracket).join('');
      if (commands) this.add(path(commands, { 'stroke-width': clamp(edge.cell / 8, 0.45, 1), ...dashes }));
    }
    if (!edge.isDown || tallest === 0) return;

    const y = this.frame.y + this.frame.height + 6;
    if (showsCut) this.add(path(line(out(cut), this.frame.y, out(cut), y), { stroke: colours.cluster, 'stroke-dasharray': 4 }));
    this.add(path(line(base - depth, y, base, y)));
    for (const height of ticks(0, tallest, 2)) {
      this.add(path(line(out(height), y, out(height), y + 4)));
      this.text(out(height) + (height === 0 ? 3 : 0), y + 12, `${tidy(map.square ? map.style.top - height : height)}`,
                { size: 10, anchor: height === 0 ? 'end' : 'middle' });
    }
    this.text(base - depth / 2, y + 27, map.square ? map.style.label : 'mean difference', { size: 11, anchor: 'middle' });
  }

  drawBars(edge, frameSide) {
    edge.bars.forEach((bar, index) => {
      const out = frameSide - edge.barsDepth + index * barWidth;
      const group = svg('g', { 'shape-rendering': 'crispEdges' });
      forEachRun(edge.first, edge.count, (leaf) => bar.cells[leaf], (start, end) => {
        const shape = rect(edge.box(out, edge.place(start), barWidth - 2, edge.cell * (end - start)), bar.colours[start]);
        shape.append(svg('title', { class: 'screen' }, `${bar.heading}: ${bar.cells[start]}`));
        group.append(shape);
      });
      this.add(group);
      const { x, y } = edge.box(out + barWidth / 2 - 1, edge.start + edge.length + 6);
      this.text(x, y, bar.heading, { size: 10, anchor: edge.isDown ? 'end' : 'start', upright: edge.isDown, bold: true });
    });
  }

  // Returns where the names of the rows start.
  drawClusters() {
    const { rows, columns, frame } = this;
    if (map.clusters.length === 0) return frame.x + frame.width + 6;
    const width = 8 + 6 * `${Math.max(...map.clusters.map((cluster) => cluster.number))}`.length;
    const x = frame.x + frame.width + 3;
    const dotX = x + width + 6;
    for (const cluster of map.clusters) {
      const spanOn = (edge) => {
        const [start, end] = [cluster.first, cluster.first + cluster.count].map((leaf) => clamp(leaf, edge.first, edge.first + edge.count));
        return [edge.place(start), edge.cell * (end - start)];
      };
      const [[y, side], [left, breadth]] = [spanOn(rows), spanOn(columns)];
      if (side === 0) continue;
      const gap = Math.min(1, side / 8);
      if (breadth > 0) this.add(outlineOf({ x: left, y, width: breadth, height: side }, colours.cluster, clamp(side / 12, 0.3, 1.5)));
      this.add(rect({ x, y: y + gap, width, height: side - 2 * gap }, colours.clusterStrip));
      if (!rows.hasNames && side < 10) continue;
      this.text(x + width / 2, y + side / 2, `${cluster.number}`, { size: Math.min(10, 0.8 * side), anchor: 'middle' });
      if (rows.hasNames) continue;
      this.add(dot(dotX, y + side / 2, 2.5, colours.cluster));
      this.text(dotX + 6, y + side / 2, `${figureName(cluster.representative)} (n = ${cluster.size})`, { size: 10 });
    }
    return dotX + 6;
  }

  drawNames(x) {
    this.right = Math.max(this.right, x);
    const alone = new Set(map.clusters.filter((cluster) => cluster.size === 1).map((cluster) => cluster.representative));
    for (const edge of [this.rows, this.columns].filter((one) => one.hasNames)) {
      for (let leaf = edge.first; leaf < edge.first + edge.count; leaf++) {
        const row = edge.axis.sequences[leaf];
        const represents = map.clusters.length > 0 && Boolean(sequences.get(row).represents);
        const at = edge.box(edge.isDown ? x : this.frame.y + this.frame.height + 6, edge.place(leaf + 0.5));
        if (represents && edge.isDown) this.add(dot(x - 6, at.y, Math.min(3, 0.45 * edge.cell), colours.cluster));
        this.text(at.x, at.y, figureName(row), { size: edge.nameSize, anchor: edge.isDown ? 'start' : 'end', upright: !edge.isDown,
                                                 bold: represents && !alone.has(row) });
      }
    }
  }
}
