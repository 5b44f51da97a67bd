// A Bokeh figure that shows one drawing after another. It exists only in the browser.

// In pixels. Bokeh takes a press within half a line's width for a press on that edge.
const GRIP_WIDTH = 20

// All that a figure cannot change once it is built.
function structureOf({name, x, y, equal_aspect}) {
  return [name, x.log, y.log, equal_aspect].join()
}

// About what the ticks and their labels leave of `canvas`, in pixels.
function dataRoom(canvas) {
  const {letter} = lookOf(canvas)
  return {width: canvas.clientWidth - 4.5 * letter, height: canvas.clientHeight - 1.3 * letter - 20}
}

class LiveFigure {
  // `parts` has the elements `canvas` and `notes`. `hear` has the functions `tap`, `drag` and `zoom`.
  constructor(drawing, parts, hear) {
    const {Models} = Bokeh
    Object.assign(this, {parts, hear, structure: structureOf(drawing), layers: new Map(), home: [[1, 10], [1, 10]]})
    const x = makeAxis(drawing.x.log, 0, (letters) => this.room.width / ((0.6 * letters + 1.6) * this.look.letter))
    const y = makeAxis(drawing.y.log, 1, () => this.room.height / (2.1 * this.look.letter))
    this.axes = [x, y]

    const tooltips = (source, spot) => tooltip(this.drawing.texts, source, spot)
    this.tools = {
      box: new Models.BoxZoomTool({match_aspect: drawing.equal_aspect}),
      wheel: new Models.WheelZoomTool({modifiers: {ctrl: true}}),
      pan: new Models.PanTool(),
      near: new Models.HoverTool({tooltips, limit: 1, renderers: []}),
      above: new Models.HoverTool({tooltips, limit: 1, renderers: [], mode: "vline"}),
    }
    // On a touch screen a drag must scroll the page, so zooming is left to a pinch.
    this.zoomsByDrag = !matchMedia("(pointer: coarse)").matches
    const {tools} = this
    this.model = new Models.Figure({
      name: drawing.name,
      x_range: x.range, x_scale: x.scale, below: [x.axis],
      y_range: y.range, y_scale: y.scale, left: [y.axis],
      center: [x.grid, y.grid],
      toolbar: new Models.Toolbar({
        tools: Object.values(tools), active_drag: this.zoomsByDrag ? tools.box : null, active_scroll: tools.wheel,
      }),
      toolbar_location: null,
      title: null,
      sizing_mode: "stretch_both",
      min_border: 8,
      border_fill_color: null,
    })
    this.model.on_event("tap", hear.tap)
    this.model.on_event("doubletap", hear.doubleTap)
  }

  get isZoomed() {
    return this.axes.some(({range}, index) => range.start !== this.home[index][0] || range.end !== this.home[index][1])
  }

  // The user's zoom stays. Wait for one call before the next: Bokeh builds its views in turns.
  async show(drawing) {
    Object.assign(this, {drawing, look: lookOf(this.parts.canvas), room: dataRoom(this.parts.canvas)})
    this.showMarks()
    this.dress()
    if (!this.isZoomed) this.reset()
    if (this.view) this.showNotes()
    else await this.mount()
    // Bokeh has built its views by then. Its own `ready` can wait for ever on a paint that it skipped.
    await new Promise(requestAnimationFrame)
  }

  reset() {
    const {x, y, equal_aspect} = this.drawing
    const limits = [x.limits ?? this.home[0], y.limits ?? this.home[1]]
    const frame = this.view?.frame.bbox
    this.home = equal_aspect && frame?.width && frame.height ? withEqualUnits(limits, [frame.width, frame.height]) : limits
    for (const [index, [start, end]] of this.home.entries()) this.axes[index].range.setv({start, end})
  }

  move(right, up, factor) {
    moveRange(this.axes[0], right, factor)
    moveRange(this.axes[1], up, factor)
  }

  set movesByDrag(moves) {
    this.tools.pan.active = moves
    this.tools.box.active = !moves && this.zoomsByDrag
  }

  // An invisible box between two upright rules, whose edges the hand can take hold of.
  placeGrip(name) {
    const rules = this.drawing.marks.find((mark) => mark.name === name)
    if (!rules) return
    if (!this.grip) {
      this.grip = new Bokeh.Models.BoxAnnotation({
        name: "grip", editable: true, resizable: "x", movable: "x", fill_alpha: 0, line_alpha: 0, line_width: GRIP_WIDTH,
      })
      this.grip.change.connect(() => {
        const {left, right} = this.grip
        if (left !== this.gripped[0] || right !== this.gripped[1]) this.hear.drag({left, right})
      })
      this.model.add_layout(this.grip)
    }
    this.gripped = decodedColumn(rules.columns.x)
    this.grip.setv({left: this.gripped[0], right: this.gripped[1]})
  }

  remove() {
    const {document: page} = this.model
    if (!page) return
    page.clear()
    Bokeh.documents.splice(Bokeh.documents.indexOf(page), 1)
  }

  async mount() {
    // A document of its own, so that nothing of the figure is sent to the server.
    const page = new (Bokeh.require("document").Document)({roots: [this.model]})
    page.config.notifications = null
    this.view = (await Bokeh.embed.add_document_standalone(page, this.parts.canvas)).get(this.model)
    let lastFrame
    const afterPaint = () => {
      const frame = this.view.frame.bbox
      if (this.drawing.equal_aspect && !this.isZoomed && !lastFrame?.equals(frame)) this.reset()
      lastFrame = frame
      this.showNotes()
      this.hear.zoom(this.isZoomed)
    }
    this.view.repainted.connect(afterPaint)
    afterPaint()
  }

  showNotes() {
    placeNotes(this.parts.notes, this.drawing.marks.filter(({kind}) => kind === "notes"), this.view.frame)
  }

  // A mark gets its renderer when it first has data. Most of a chart's layers never do.
  showMarks() {
    const drawn = new Map()
    for (const mark of this.drawing.marks.filter(({kind}) => kind in GLYPHS)) {
      const key = `${mark.kind} ${mark.name}`
      if (!this.layers.has(key)) this.layers.set(key, makeLayer(mark, this.look))
      const layer = Object.assign(this.layers.get(key), {place: mark.place, hover: mark.hover})
      layer.show(mark, this.look)
      drawn.set(key, layer)
    }
    for (const [key, layer] of this.layers) if (!drawn.has(key)) layer.empty()

    const layers = [...this.layers.values()].sort((first, second) => first.place - second.place)
    const renderers = (chosen) => chosen.map(({renderer}) => renderer)
    this.model.setv({renderers: renderers(layers), right: layers.map(({colourBar}) => colourBar).filter(Boolean)})
    for (const name of ["near", "above"]) this.tools[name].renderers = renderers(layers.filter(({hover}) => hover === name))
  }

  dress() {
    const {colour, letter, font} = this.look
    const labels = {
      major_label_text_color: colour("plot-text"), major_label_text_font: font, major_label_text_font_size: `${letter}px`,
    }
    this.model.setv({
      background_fill_color: colour("plot-background"),
      outline_line_color: colour("plot-axis"),
      min_border_right: Math.round(1.2 * letter),
      // A frame that followed the labels would change the limits, and those again the labels.
      min_border_left: this.drawing.equal_aspect ? Math.round(3.2 * letter) : 8,
    })
    for (const {axis, grid} of this.axes) {
      axis.setv({...labels, major_tick_line_color: colour("plot-axis")})
      grid.grid_line_color = colour("plot-grid")
    }
    for (const bar of this.model.right) bar.setv(labels)
  }
}

