// The parts of the page that are text: summary, warnings, neighbours and parameters.
function showDefinitions(list, entries) {
  list.replaceChildren(...entries.flatMap(([term, value]) => [html('dt', {}, term), html('dd', {}, `${value}`)]));
}

function showSummary() {
  document.title = `${data.title} · lcsk report`;
  byId('title').textContent = data.title;
  const stored = data.rowCount === header.pairs_total ? '' : ` (${formatCount(data.rowCount)} stored)`;
  byId('summary').textContent = [counted(data.sequenceCount, 'sequence'), counted(header.pairs_total, 'pair') + stored,
                                 measure.label, `k = ${header.k}`, header.alphabet].join(' · ');
}

function showWarnings() {
  const box = byId('warnings');
  box.hidden = data.warnings.length === 0;
  box.open = data.warnings.length <= 5 || header.pairs_done < header.pairs_total;
  box.querySelector('summary').textContent = counted(data.warnings.length, 'warning');
  box.querySelector('ul').append(...data.warnings.map((warning) => html('li', {}, warning)));
}

function showParameters() {
  const unset = { min_similarity: 0, min_ani: 0, shard_index: 0, shard_count: 0 };
  const entries = Object.entries({ ...header, seconds: header.seconds.toFixed(2), report_version: data.reportVersion });
  showDefinitions(document.querySelector('#parameters dl'),
                  entries.filter(([name, value]) => value !== '' && value !== unset[name]));
}

function neighbourRow([row, nearest], choose) {
  const link = ([other, value]) => {
    const button = html('button', {}, nameOf(other));
    button.onclick = () => choose(row, other, value);
    return button;
  };
  const sequence = sequences.get(row);
  const number = (text) => html('td', { class: 'number' }, text);
  const later = nearest.slice(1).map((next) =>
    html('span', {}, link(next), ` ${formatNear(next[1], measure.top, measure.brief + 1, 1)}`));
  return html('tr', {}, html('td', {}, sequence.name), number(formatCount(sequence.length)),
              number(formatCount(sequence.records)), html('td', {}, nearest.length > 0 ? link(nearest[0]) : 'none'),
              number(formatValue(nearest[0]?.[1] ?? null)), html('td', { class: 'then' }, ...later));
}

// `choose(a, b, value)` is called for a click on a neighbour.
function showNeighbours(choose) {
  const pageRows = 50;
  let limit = pageRows;
  const refresh = () => {
    const wanted = byId('search').value.trim().toLowerCase();
    const matches = (row) => nameOf(row).toLowerCase().includes(wanted);
    // A reference has no row of its own, so it is found among the neighbours.
    const found = data.neighbours.filter(([row, nearest]) =>
      matches(row) || (header.pairing === 'references' && nearest.some(([other]) => matches(other))));
    const shown = found.slice(0, limit);
    document.querySelector('#neighbours tbody').replaceChildren(...shown.map((entry) => neighbourRow(entry, choose)));
    byId('neighbour-count').textContent = `${formatCount(shown.length)} of ${formatCount(found.length)}`;
    byId('more').hidden = shown.length === found.length;
  };
  byId('value-heading').textContent = measure.label;
  byId('search').oninput = () => { limit = pageRows; refresh(); };
  byId('more').onclick = () => { limit *= 4; refresh(); };
  refresh();
}
