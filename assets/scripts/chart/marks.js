// The marks of app/drawing/for_browser.py as Bokeh's renderers, tooltips, and texts over the plot.

// For each kind of mark: its glyph, and the glyph's properties that are columns.
const GLYPHS = {
  line: ["Line", "x", "y"],
  points: ["Scatter", "x", "y"],
  bars: ["Segment", "x0", "y0", "x1", "y1"],
  band: ["Patch", "x", "y"],
  spans: ["VStrip", "x0", "x1"],
  vrules: ["VSpan", "x"],
  hrules: ["HSpan", "y"],
  image: ["Image", "image", "x", "y", "dw", "dh"],
  cells: ["Quad", "left", "right", "bottom", "top"],
}

function bytesOf(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length)
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index)
  return bytes.buffer
}

function decodedColumn(column) {
  if (typeof column === "string") return new Float64Array(bytesOf(column))
  if (!column.shape) return column
  const filled = new Uint8Array(bytesOf(column.filled)), values = new Float32Array(bytesOf(column.values))
  const pixels = new Float32Array(column.shape[0] * column.shape[1])
  for (let index = 0, next = 0; index < pixels.length; index++) {
    pixels[index] = filled[index >> 3] & (1 << (index & 7)) ? values[next++] : NaN
  }
  return [new (Bokeh.require("core/util/ndarray").Float32NDArray)(pixels.buffer, column.shape)]
}

function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]))
}

// What the style sheets say of colours and sizes around `plot`.
function lookOf(plot) {
  const style = getComputedStyle(plot), variable = (name) => style.getPropertyValue(`--${name}`).trim()
  return {colour: variable, boldness: Number(variable("boldness")), letter: parseFloat(style.fontSize), font: style.fontFamily}
}

function dressed(style, {colour, boldness}) {
  return mapValues(style, (value, key) => {
    if (key.endsWith("_color")) return colour(value)
    if (key === "line_dash") return value.map((length) => Math.round(length * boldness))
    if (key === "size") return value * Math.sqrt(boldness)
    return key === "line_width" ? value * boldness : value
  })
}

// One mark's renderer. `show` passes on only what differs from the last time.
function makeLayer(mark, look) {
  const {Models} = Bokeh
  const [type, ...fields] = GLYPHS[mark.kind]
  const properties = Object.fromEntries(fields.map((field) => [field, {field}]))
  const mapper = mark.colours && new Models.LinearColorMapper({...mark.colours, nan_color: "transparent"})
  if (mark.kind === "image") properties.color_mapper = mapper
  if (mark.kind === "cells") properties.fill_color = {field: "color", transform: mapper}
  const glyph = new Models[type]({...properties, ...dressed(mark.style, look)})
  const renderer = new Models.GlyphRenderer({name: mark.name, glyph, data_source: new Models.ColumnDataSource()})
  const colourBar = mark.has_colour_bar && new Models.ColorBar({
    color_mapper: mapper, width: 10, padding: 4, background_fill_alpha: 0, bar_line_color: null, major_tick_line_color: null,
  })
  let shown = {}
  const show = ({columns, style, colours}, look) => {
    glyph.setv(dressed(style, look))
    mapper?.setv(colours)
    if (Object.keys(columns).some((key) => columns[key] !== shown[key])) {
      renderer.data_source.data = mapValues(columns, decodedColumn)
    }
    shown = columns
  }
  // It stays for the next result: building it again would cost more than that result's drawing.
  const empty = () => {
    if (Object.keys(shown).length) renderer.data_source.data = mapValues(shown, () => [])
    shown = {}
  }
  return {renderer, colourBar, show, empty}
}

// The values under the pointer, in Bokeh's box, which is white even on a dark page. The labels are HTML that the server has escaped.
function tooltip(texts, {data}, {name, index, image_index: pixel, x, y}) {
  const value = data.image ? data.image[0][pixel.flat_index] : data.color?.[index]
  const rows = value === undefined
    ? [[texts.x, data.x[index]], [texts.y, data.y[index]], ["±", data.error?.[index]]]
    : [[texts.x, x], [texts.y, y], [texts.value, value]]
  const cells = rows.filter(([, number]) => Number.isFinite(number)).map(([label, number]) =>
    `<tr><td>${label}</td><td><b>${String(Number(number.toPrecision(4))).replace("-", "−")}</b></td></tr>`)
  const table = element(`<table style="font: var(--tick-size) var(--font); color: #1c2430; white-space: nowrap; border-spacing: 0.5em 2px">
    <tr><td colspan="2"><i></i></td></tr>${cells.join("")}</table>`)
  table.querySelector("i").textContent = name
  return table
}

// Puts the texts of `marks` over the plot. One that would leave the frame or touch an earlier one is left out.
function placeNotes(container, marks, frame) {
  const notes = marks.flatMap(({columns, style}) => {
    const [x, y] = [columns.x, columns.y].map(decodedColumn)
    return columns.text.map((text, index) => ({text, x: x[index], y: y[index], upright: Boolean(style.angle)}))
  })
  container.replaceChildren(...notes.map(({text, x, y, upright}) => {
    const note = Object.assign(document.createElement("span"), {textContent: text, className: upright ? "upright" : ""})
    Object.assign(note.style, {left: `${frame.x_scale.compute(x)}px`, top: `${frame.y_scale.compute(y)}px`})
    return note
  }))
  if (!notes.length) return
  const origin = container.getBoundingClientRect(), kept = []
  for (const [note, box] of Array.from(container.children, (note) => [note, note.getBoundingClientRect()])) {
    const isInside = frame.bbox.contains(box.left - origin.x, box.top - origin.y)
      && frame.bbox.contains(box.right - origin.x, box.bottom - origin.y)
    const touches = (other) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom
    if (isInside && !kept.some(touches)) kept.push(box)
    else note.remove()
  }
}

