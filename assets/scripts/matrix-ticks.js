// The label of `tick`, with no more digits than tell it from the other `ticks`.
const step = Math.abs(ticks[1] - ticks[0]) || Math.abs(tick)
const size = Math.abs(tick)
if (!(size > 1e-6 * step)) return "0"
const digits = Math.min(Math.max(Math.ceil(Math.log10(size / step)) + 2, 1), 17)
const value = Number(tick.toPrecision(digits))
const [plain, scientific] = [String(value), value.toExponential().replace("+", "")]
return (plain.length > Math.max(6, scientific.length) ? scientific : plain).replaceAll("-", "−")
