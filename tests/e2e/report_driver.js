// Uses a report as a reader would, and leaves what it saw in the element `seen`.
(async () => {
  const seen = { errors: window.pageErrors };
  const find = (selector) => document.querySelector(selector);
  const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
  const point = (type, x, y) => {
    const cells = find('#map-figure .cells');
    const box = cells.getBoundingClientRect();
    cells.dispatchEvent(new PointerEvent(type, { clientX: box.left + x * box.width, clientY: box.top + y * box.height }));
  };
  const download = (button) => new Promise((resolve) => {
    URL.createObjectURL = (blob) => { resolve(blob); return '#'; };
    HTMLAnchorElement.prototype.click = () => {};
    find(button).click();
  });
  try {
    seen.warnings = texts('#warnings li');
    seen.parameters = find('#parameters').textContent;
    seen.labels = texts('#map-figure text');
    seen.clusters = texts('#clusters tbody td');
    seen.identityLabels = texts('#identity-figure text');
    seen.identityPoints = [...document.querySelectorAll('#identity-figure path[stroke-linecap]')].flatMap(
      (points) => points.getAttribute('d').match(/[\d.]+ [\d.]+/g).map((place) => place.split(' ').map(Number)));
    seen.identityTicks = Object.fromEntries([...document.querySelectorAll('#identity-figure text[text-anchor=middle]')].map(
      (text) => [text.textContent, text.transform.baseVal[0].matrix.e]));

    seen.cells = [];
    for (let row = 0; row < window.grid[0]; row++) {
      for (let column = 0; column < window.grid[1]; column++) {
        const place = [(column + 0.5) / window.grid[1], (row + 0.5) / window.grid[0]];
        for (const type of ['pointermove', 'pointerdown', 'pointerup']) point(type, ...place);
        const colours = [...document.querySelectorAll('#pair-figure path[stroke-linecap]')];
        seen.cells.push({ values: texts('#pair-values *'),
                          hover: find('#tooltip').textContent.split('\n'), caption: find('#pair-caption').textContent,
                          strands: new Set(colours.map((line) => line.getAttribute('stroke'))).size });
      }
    }

    find('#search').value = window.searchFor;
    find('#search').dispatchEvent(new Event('input'));
    seen.found = texts('#neighbours tbody td');

    seen.svg = await (await download('#map-svg')).text();
    seen.png = [...new Uint8Array(await (await download('#map-png')).slice(0, 4).arrayBuffer())];

    point('pointerdown', 0.001, 0.001);
    point('pointerup', 0.021, 0.021);
    seen.zoomedLabels = texts('#map-figure text');
    find('#clusters td button')?.click();
    seen.clusterLabels = texts('#map-figure text');
  } catch (error) {
    seen.errors.push(error.stack);
  }
  document.body.append(Object.assign(document.createElement('pre'), { id: 'seen', textContent: JSON.stringify(seen) }));
})();
