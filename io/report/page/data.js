// The results as lcsk embedded them. Names are the user's text: they reach the page only as text nodes.
const data = JSON.parse(document.getElementById('data').textContent);
const header = data.header;

const measure = header.measure === 'ani'
  ? { label: 'ANI (%)', top: 100, decimals: 4, brief: 1 }
  : { label: `${header.measure === 'lcsk+' ? 'LCSk+' : 'LCSk'} similarity`, top: 1, decimals: 6, brief: 2 };

const sequences = new Map(data.sequences.map(
  ([row, name, length, records, borders]) => [row, { name, length, records, borders }]));
const nameOf = (row) => sequences.get(row).name;

const pairs = new Map(data.pairs.map(
  ([a, b, score, strand, similarity, ani, alignedA, alignedB, status, lines, forwardLines, leftOut]) =>
    [`${a},${b}`, { a, b, score, strand, similarity, ani, alignedA, alignedB, status, lines, forwardLines, leftOut }]));
// Undefined where the page holds no more than the pair's cell.
const findPair = (a, b) => pairs.get(`${a},${b}`) ?? pairs.get(`${b},${a}`);

const digitValues = new Uint8Array(128);
[...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'].forEach(
  (digit, value) => { digitValues[digit.charCodeAt(0)] = value; });

// The index-th of the numbers that `text` holds in `digits` base-64 digits each.
function numberAt(text, index, digits) {
  let value = 0;
  for (let place = index * digits; place < (index + 1) * digits; place++) {
    value = value * 64 + digitValues[text.charCodeAt(place)];
  }
  return value;
}

const formatCount = (count) => (count < 0 ? 'NA' : count.toLocaleString('en-US'));
const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

// With `decimals`, or as many more as keep `digits` of the value's distance from `top`: 99.9995 is neither 99.9 nor 100.
function formatNear(value, top, decimals, digits) {
  if (value === null || Number.isNaN(value)) return 'NA';
  const needed = value < top ? digits - 1 - Math.floor(Math.log10(top - value) + 1e-4) : 0;
  let text = value.toFixed(Math.max(decimals, needed));
  for (let extra = needed - decimals; extra > 0 && text.endsWith('0'); extra--) text = text.slice(0, -1);
  return text;
}
const formatValue = (value) => formatNear(value, measure.top, measure.decimals, 3);

// Why a pair has no value.
function reasonMissing(a, b) {
  if (sequences.get(a).length < 0 || sequences.get(b).length < 0) return 'an input could not be read';
  if (findPair(a, b) || a === b) return 'too little aligns';
  const reasons = [];
  if (header.measure === 'ani') reasons.push('too little aligns');
  if (header.min_similarity > 0 || header.min_ani > 0) reasons.push('under the threshold');
  if (header.pairing === 'list' || header.shard_count > 1) reasons.push('not in this job');
  if (header.pairs_done < header.pairs_total) reasons.push('not finished');
  return reasons.join(', or ');
}
