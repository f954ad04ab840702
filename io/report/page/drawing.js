// Elements, axes, colours and downloads. Figures carry their style in attributes, so that they survive being saved.
const byId = (id) => document.getElementById(id);
const ink = '#1d2433';
const fontFamily = 'Helvetica, Arial, sans-serif';

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, typeof value === 'number' ? rounded(value) : value);
  }
  node.append(...children);
  return node;
}
const rounded = (value) => Math.round(value * 100) / 100;
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const path = (commands, attributes = {}) => svg('path', { d: commands, fill: 'none', stroke: ink, ...attributes });
const line = (x0, y0, x1, y1) => `M${rounded(x0)} ${rounded(y0)}L${rounded(x1)} ${rounded(y1)}`;

function newFigure(width, height, description) {
  const [w, h] = [Math.ceil(width), Math.ceil(height)];
  return svg('svg', { width: w, height: h, viewBox: `0 0 ${w} ${h}`, role: 'img', 'aria-label': description,
                      'font-family': fontFamily, 'font-size': 12, fill: ink },
             svg('rect', { width: w, height: h, fill: '#fff' }));
}

// Centred on y. An upright label reads from the bottom up.
function label(x, y, text, { anchor = 'start', size = 12, upright = false, ...attributes } = {}) {
  const transform = `translate(${rounded(x)} ${rounded(y)})${upright ? ' rotate(-90)' : ''}`;
  return svg('text', { y: 0.35 * size, transform, 'text-anchor': anchor, 'font-size': size, ...attributes }, text);
}

// Short enough for a figure, and without the characters that XML forbids.
function figureName(row, limit = 48) {
  const letters = [...nameOf(row).replace(/[\u0000-\u001f\ufffe\uffff]/g, ' ')];
  if (letters.length > limit) letters.splice(limit / 2, letters.length - limit + 1, '…');
  return letters.join('');
}

const ruler = html('canvas', {}).getContext('2d');
function widestText(texts, size) {
  ruler.font = `${size}px ${fontFamily}`;
  return Math.max(0, ...texts.map((text) => ruler.measureText(text).width));
}

// 1, 2 or 5 times a power of ten, that cuts `span` into about this many parts.
function roundStep(span, parts) {
  const power = 10 ** Math.floor(Math.log10(span / parts));
  return power * [1, 2, 5, 10].find((factor) => factor * power * 1.3 >= span / parts);
}
const tidy = (value) => Number(value.toPrecision(13));

function ticks(low, high, parts) {
  if (!(high > low)) return [low];
  const step = roundStep(high - low, parts);
  const values = [];
  for (let index = Math.ceil(low / step - 1e-9); index <= high / step + 1e-9; index++) values.push(tidy(index * step));
  return values;
}

// Lightness falls steadily along the scale, so it keeps its order in grey and for every kind of colour blindness.
const scaleStops = [[255, 252, 222], [196, 231, 183], [92, 190, 192], [38, 122, 178], [33, 62, 141], [12, 24, 72]];
const missingColour = [217, 218, 222];
const palette = Array.from({ length: 256 }, (_, index) => {
  const place = index / 255 * (scaleStops.length - 1);
  const stop = Math.min(Math.floor(place), scaleStops.length - 2);
  return scaleStops[stop].map((from, part) => Math.round(from + (scaleStops[stop + 1][part] - from) * (place - stop)));
});
const cssColour = (colour) => `rgb(${colour.join()})`;

// Without the marks of what is selected.
function figureSource(figure) {
  const copy = figure.cloneNode(true);
  copy.querySelectorAll('.screen').forEach((node) => node.remove());
  return new XMLSerializer().serializeToString(copy);
}

function save(blob, name) {
  const address = URL.createObjectURL(blob);
  html('a', { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

const saveSvg = (figure, name) => save(new Blob([figureSource(figure)], { type: 'image/svg+xml' }), `${name}.svg`);

// At four times the size on screen, which is over 300 dpi across a printed page.
function savePng(figure, name) {
  const image = new Image();
  image.onload = () => {
    const canvas = html('canvas', { width: 4 * image.width, height: 4 * image.height });
    canvas.getContext('2d').drawImage(image, 0, 0, canvas.width, canvas.height);
    canvas.toBlob((blob) => save(blob, `${name}.png`));
  };
  image.src = `data:image/svg+xml,${encodeURIComponent(figureSource(figure))}`;
}
