const HANDOUT_FIELDS = {title: "Title", b: "Values of b", lam: "Values of λ", realizations: "Realizations"}

// The form of Results → Make a handout. The work goes on while it is closed.
function handoutDialog(model) {
  const fields = Object.entries(HANDOUT_FIELDS).map(([name, label]) => `
    <label for="handout-${name}">${label}</label>
    <input id="handout-${name}" name="${name}" autocomplete="off" spellcheck="false">`)
  const dialog = element(`
    <dialog class="card handout" aria-labelledby="handout-heading">
      <form method="dialog">
        <h2 id="handout-heading">Make a handout</h2>
        <button class="quiet" aria-label="Close">${icon("close")}</button>
      </form>
      <p>One file with the three plots of Explore, and sliders over the values below. It opens in a
        browser, with no Python and no network. N, the seed, η and the ensemble are this page’s.</p>
      <form class="choices">
        ${fields.join("")}
        <div class="outcome">
          <span role="status"></span>
          <button type="button" class="stop" hidden>Stop</button>
          <button class="make">Make</button>
          <progress max="1" aria-label="Progress of the handout" hidden></progress>
        </div>
      </form>
    </dialog>`)
  const part = (selector) => dialog.querySelector(selector)
  for (const name in HANDOUT_FIELDS) part(`[name=${name}]`).value = model.esm_constants.handout[name]
  part(".choices").onsubmit = (event) => {
    event.preventDefault()
    model.send_msg({action: "make-handout", ...Object.fromEntries(new FormData(event.target))})
  }
  part(".stop").onclick = () => model.send_msg({action: "stop-handout"})
  model.on("handout", () => {
    const {state, progress, text} = model.handout
    part(".outcome").dataset.state = state
    part("[role=status]").textContent = text
    part("progress").hidden = state === "refused"
    part("progress").value = progress
    part(".stop").hidden = state !== "running"
    part(".make").disabled = state === "running"
  })
  return dialog
}
