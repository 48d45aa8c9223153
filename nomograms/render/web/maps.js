// Projective maps from a reconstruction to a scan, fitted to pins { paper, pixel }. On a grid's axis a pin lacks one
// coordinate. This is a preview; calibration.py does the measuring.

// By Gauss and Jordan, on the normal equations; nothing if they are singular.
function leastSquares(rows) {
  const size = rows[0].length - 1, index = [...Array(size + 1).keys()];
  const matrix = index.slice(0, size).map((i) => index.map((j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0)));
  for (let i = 0; i < size; i++) {
    if (!(matrix[i][i] > 1e-9)) return undefined;
    const pivot = matrix[i].map((x) => x / matrix[i][i]);
    matrix.forEach((row, k) => matrix[k] = k === i ? pivot : row.map((x, j) => x - row[i] * pivot[j]));
  }
  return matrix.map((row) => row[size]);
}

// Brings each coordinate to about unit size.
function centring(points) {
  return [0, 1].map((i) => {
    const own = points.map((point) => point[i]).filter(Number.isFinite);
    return { middle: (Math.max(...own) + Math.min(...own)) / 2, size: Math.max(...own) - Math.min(...own) };
  });
}

export function fitMap(pins) {
  if (pins.length < 4) return undefined;
  const from = centring(pins.map((pin) => pin.paper)), onto = centring(pins.map((pin) => pin.pixel));
  const centred = (point, by) => point.map((x, i) => (x - by[i].middle) / by[i].size);
  const own = pins.map(({ paper, pixel }) => ({ paper: centred(paper, from), pixel: centred(pixel, onto) }));
  // The unknowns are of the map from pixels to paper. Pins on an axis lie along one grid line, and hardly show perspective.
  const rows = [];
  for (const i of [0, 1]) {
    const row = (terms, rest) => [...(i ? [0, 0, 0, ...terms] : [...terms, 0, 0, 0]), ...rest];
    const onAxis = own.filter(({ paper }) => !Number.isFinite(paper[i])).map((pin) => pin.pixel);
    for (const { paper, pixel: [x, y] } of own.filter((pin) => Number.isFinite(pin.paper[i]))) {
      rows.push(row([x, y, 1], [-paper[i] * x, -paper[i] * y, paper[i]]));
    }
    for (const [x, y] of onAxis) {
      rows.push(
        row([x - onAxis[0][0], y - onAxis[0][1], 0], [0, 0, 0]),
        row([0, 0, 0], [1, 0, 0]),
        row([0, 0, 0], [0, 1, 0]),
      );
    }
  }
  const found = leastSquares(rows);
  if (!found) return undefined;
  const [a, b, c, d, e, f, g, h] = found;
  return (point) => {
    const [x, y] = centred(point, from);
    const [p, q, r, s] = [a - g * x, b - h * x, d - g * y, e - h * y], turning = p * s - q * r;
    const pixel = [(s * (x - c) - q * (y - f)) / turning, (p * (y - f) - r * (x - c)) / turning];
    return pixel.map((value, i) => value * onto[i].size + onto[i].middle);
  };
}
