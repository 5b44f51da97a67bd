// Panel compiles each component's script as TypeScript, and imports it through a large stand-in for
// the browser's own `import`. Ours are plain modules that import nothing.
Bokeh.Models["panel.models.esm.ReactiveESM"].prototype.compile = function () {
  return this.esm
}
window.importShim = Object.assign((url) => import(url), {addImportMap() {}})
