// What the reader does with the map: hover, click, drag to zoom, change the scale, save.
const state = { view: wholeView(), scale: defaultScale(), chosen: null, dragStart: null, frame: null };

function cellUnder(event) {
  const box = event.currentTarget.getBoundingClientRect();
  const step = (share, count) => Math.max(0, Math.min(count - 1, Math.floor(share * count)));
  return [state.view.row + step((event.clientY - box.top) / box.height, state.view.rows),
          state.view.column + step((event.clientX - box.left) / box.width, state.view.columns)];
}

const viewBetween = ([row0, column0], [row1, column1]) => ({
  row: Math.min(row0, row1), rows: Math.abs(row1 - row0) + 1,
  column: Math.min(column0, column1), columns: Math.abs(column1 - column0) + 1 });

// Outlines a block of cells, where it is in view.
function outline(block) {
  const { view, frame } = state;
  const mark = document.querySelector('#map-figure .mark');
  const inView = block && block.row >= view.row && block.row < view.row + view.rows && block.column >= view.column &&
                 block.column < view.column + view.columns;
  filled(mark, !inView ? { width: 0 } : {
    x: frame.x + (block.column - view.column) * frame.cellWidth, width: block.columns * frame.cellWidth,
    y: frame.y + (block.row - view.row) * frame.cellHeight, height: block.rows * frame.cellHeight }, []);
}

function choose(a, b, value) {
  const cell = [down.sequences.indexOf(a), across.sequences.indexOf(b)];
  state.chosen = viewBetween(cell, cell);
  outline(state.chosen);
  showPair(a, b, value);
}
const chooseCell = ([row, column]) => choose(down.sequences[row], across.sequences[column], cellValue(row, column));

function hover(event) {
  const [row, column] = cellUnder(event);
  const [a, b, value] = [down.sequences[row], across.sequences[column], cellValue(row, column)];
  const tooltip = byId('tooltip');
  const text = Number.isNaN(value) ? `No value: ${reasonMissing(a, b)}` : `${measure.label}: ${formatValue(value)}`;
  tooltip.textContent = `${nameOf(a)}\n${nameOf(b)}\n${text}`;
  tooltip.hidden = false;
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 4)}px`;
  if (state.dragStart) outline(viewBetween(state.dragStart.cell, [row, column]));
}

function press(event) {
  state.dragStart = { cell: cellUnder(event), x: event.clientX, y: event.clientY };
  if (event.isTrusted) event.currentTarget.setPointerCapture(event.pointerId);
}

function release(event) {
  const start = state.dragStart;
  if (!start) return;
  state.dragStart = null;
  const view = viewBetween(start.cell, cellUnder(event));
  if (view.rows * view.columns === 1 || Math.hypot(event.clientX - start.x, event.clientY - start.y) < 6) {
    chooseCell(start.cell);
  } else {
    showMap(view);
  }
}

function mapCaption(view) {
  const basis = map.square ? 'Ordered by average-linkage clustering (UPGMA).'
    : 'Sequences run down and references across, each clustered by the likeness of their cells.';
  const dashed = map.square && cellSurvey.anyMissing ? ' Dashed branches join groups with no value between them.' : '';
  const names = Math.max(view.rows, view.columns) > largestLabelled ? ', until the names appear' : '';
  return `${basis}${dashed} Click a cell for its pair; drag to zoom${names}.`;
}

function showMap(view) {
  const { figure, frame } = drawHeatMap(view, state.scale);
  Object.assign(state, { view, frame });
  const cells = svg('rect', { class: 'screen cells', x: frame.x, y: frame.y, width: frame.width, height: frame.height,
                              fill: 'transparent' });
  Object.assign(cells, { onpointermove: hover, onpointerdown: press, onpointerup: release,
                         onpointerleave: () => { byId('tooltip').hidden = true; } });
  figure.append(svg('rect', { class: 'screen mark', fill: 'none', stroke: '#e8590c', 'stroke-width': 2.5 }), cells);
  byId('map-figure').replaceChildren(figure);
  byId('map-caption').textContent = mapCaption(view);
  byId('zoom-out').hidden = view.rows === down.sequences.length && view.columns === across.sequences.length;
  byId('tooltip').hidden = true;
  outline(state.chosen);
}

function showScale() {
  byId('scale-low').value = state.scale.low;
  byId('scale-high').value = state.scale.high;
}

function changeScale() {
  const scale = { low: byId('scale-low').valueAsNumber, high: byId('scale-high').valueAsNumber };
  if (scale.low < scale.high) state.scale = scale;
  showScale();
  showMap(state.view);
}

function offerDownloads(prefix, holder, name) {
  byId(`${prefix}-svg`).onclick = () => saveSvg(byId(holder).firstChild, name);
  byId(`${prefix}-png`).onclick = () => savePng(byId(holder).firstChild, name);
}

showSummary();
showWarnings();
showParameters();
showScale();
showMap(state.view);
chooseCell(cellSurvey.best ?? [0, 0]);
showNeighbours((a, b, value) => {
  choose(a, b, value);
  byId('pair').scrollIntoView({ block: 'nearest' });
});
byId('scale-low').onchange = byId('scale-high').onchange = changeScale;
byId('zoom-out').onclick = () => showMap(wholeView());
offerDownloads('map', 'map-figure', 'heat-map');
offerDownloads('plot', 'pair-figure', 'dot-plot');
