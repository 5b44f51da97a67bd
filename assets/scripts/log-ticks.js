// The body of a Bokeh ticker: round ticks for a log axis of any length. Bokeh's own are too many
// over twenty decades, and evenly spaced under two.
const [low, high] = [cb_data.start, cb_data.end].sort((a, b) => a - b)
if (!(low > 0 && high > low && isFinite(high))) return []
const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))]
const decades = Math.log10(high) - Math.log10(low)
const inView = (ticks) => ticks.filter((tick) => tick >= low && tick <= high)
const multiples = (step, from, to) => {
  const start = Math.floor(from / step)
  return Array.from({length: Math.ceil(to / step) - start + 1}, (_, index) => (start + index) * step)
}
const roundStep = (least) =>
  [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((step) => step >= least)

if (decades > (horizontal ? 3 : 2.2)) {
  const step = roundStep(Math.max(1, decades / 6.5))
  return inView(multiples(step, first, last).map((power) => Number(`1e${power}`)))
}
if (decades > 1) {
  return inView(multiples(1, first, last).flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`))))
}
return inView(multiples(roundStep((high - low) / 8), low, high))
