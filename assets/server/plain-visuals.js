// At every paint, Bokeh asks the style sheets whether they override each colour, width and font.
// Ours never do, and every question makes the browser bring all styles up to date first.
Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
