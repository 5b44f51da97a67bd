// A figure's axes: round ticks, as many as there is room for, and short labels.

const MOST_TICKS = 8

function multiples(step, from, to) {
  const start = Math.floor(from / step)
  return Array.from({length: Math.ceil(to / step) - start + 1}, (_, index) => (start + index) * step)
}

// The first of 1, 2, 5, 10, 20, … that is at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least))
  return [1, 2, 5, 10].map((digit) => digit * power).find((step) => step >= least)
}

// With no more digits than tell it from its neighbours. Energies come in any unit.
function tickLabel(tick, ticks) {
  const size = Math.abs(tick), step = Math.abs(ticks[1] - ticks[0]) || size
  if (!(size > 1e-6 * step)) return "0"
  const digits = Math.min(Math.max(Math.ceil(Math.log10(size / step)) + 2, 1), 17)
  const value = Number(tick.toPrecision(digits))
  const [plain, scientific] = [String(value), value.toExponential().replace("+", "")]
  return (plain.length > Math.max(6, scientific.length) ? scientific : plain).replaceAll("-", "−")
}

// `fitting(letters)` is how many labels of that length the axis has room for.
function linearTicks(low, high, fitting) {
  const ticksFor = (count) => multiples(roundStep((high - low) / Math.min(count, MOST_TICKS)), low, high)
  const closest = ticksFor(MOST_TICKS)
  const letters = Math.max(...closest.map((tick) => tickLabel(tick, closest).length))
  const roomy = ticksFor(Math.max(fitting(letters), 3))
  // One tick gives no scale.
  return roomy.filter((tick) => tick >= low && tick <= high).length > 1 ? roomy : ticksFor(5)
}

// Bokeh's own are too many over twenty decades, and evenly spaced under two.
function logTicks(low, high, fitting) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))]
  const decades = Math.log10(high) - Math.log10(low)
  if (decades <= 1) return multiples(roundStep((high - low) / MOST_TICKS), low, high)
  const count = Math.min(Math.max(fitting(4), 3), MOST_TICKS + 1)
  const digits = 3 * decades <= count || decades < 2 ? [1, 2, 5] : [1]
  const powers = multiples(roundStep(Math.max(1, decades / count)), first, last)
  return powers.flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
}

// The Bokeh models of one axis.
function makeAxis(log, dimension, fitting) {
  const {Models} = Bokeh
  const ticks = ({start, end}) => {
    const [low, high] = [Math.min(start, end), Math.max(start, end)]
    if (!(high - low > 1e-14 * Math.abs(high) && isFinite(high - low)) || (log && low <= 0)) return []
    return (log ? logTicks : linearTicks)(low, high, fitting).filter((tick) => tick >= low && tick <= high)
  }
  const ticker = new Models.CustomJSTicker({args: {ticks}, major_code: "return ticks(cb_data)"})
  const formatter = new Models.CustomJSTickFormatter({args: {tickLabel}, code: "return tickLabel(tick, ticks)"})
  const axis = new (log ? Models.LogAxis : Models.LinearAxis)({
    ticker,
    formatter,
    major_label_policy: new Models.NoOverlap({min_distance: 2}),
    axis_line_color: null,
    minor_tick_line_color: null,
    major_tick_in: 0,
    major_tick_out: 4,
  })
  const scale = log ? new Models.LogScale() : new Models.LinearScale()
  const range = new Models.Range1d({start: 1, end: 10})
  if (log) {
    // Either all ticks are plain numbers, or all are powers of ten.
    const powers = new Models.LogTickFormatter()
    range.change.connect(() => {
      const isPlain = (range.min > 1e-4 && range.max < 1e5) || range.max < 1e3 * range.min
      axis.formatter = isPlain ? formatter : powers
    })
  }
  return {log, axis, scale, range, grid: new Models.Grid({dimension, ticker})}
}

// Moves a range by a share of its length, and scales it about its middle.
function moveRange({range, log}, shift, factor) {
  const [start, end] = [range.start, range.end].map((value) => (log ? Math.log(value) : value))
  const middle = (start + end) / 2 + shift * (end - start)
  const half = (factor * (end - start)) / 2
  const ends = [middle - half, middle + half].map((value) => (log ? Math.exp(value) : value))
  range.setv({start: ends[0], end: ends[1]})
}

// Widens one pair of limits, so that a unit is as long in x as in y.
function withEqualUnits(limits, pixels) {
  const unitsPerPixel = Math.max(...limits.map(([start, end], index) => Math.abs(end - start) / pixels[index]))
  return limits.map(([start, end], index) => {
    const half = (Math.sign(end - start) * unitsPerPixel * pixels[index]) / 2
    return [(start + end) / 2 - half, (start + end) / 2 + half]
  })
}

