const HANDOUT_FIELDS = {title: "Title", b: "Values of b", lam: "Values of λ", realizations: "Realizations"}
const HANDOUT_FORM = "wbrm-handout-form"
const HANDOUT_LOST = "The handout was lost with the connection. Results → Make a handout still has your choices."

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
  const typed = () => Object.fromEntries(new FormData(part(".choices")))
  const opening = {...model.esm_constants.handout, ...JSON.parse(sessionStorage.getItem(HANDOUT_FORM))}
  for (const name in HANDOUT_FIELDS) part(`[name=${name}]`).value = opening[name]
  part(".choices").oninput = () => sessionStorage.setItem(HANDOUT_FORM, JSON.stringify(typed()))
  part(".choices").onsubmit = (event) => {
    event.preventDefault()
    tellIfLost("handout", HANDOUT_LOST)
    model.send_msg({action: "make-handout", ...typed()})
  }
  part(".stop").onclick = () => model.send_msg({action: "stop-handout"})
  model.on("handout", () => {
    const {state, progress, text} = model.handout
    tellIfLost("handout", state === "running" ? HANDOUT_LOST : "")
    if (state === "refused" && !dialog.open) tell(`The handout was not made. ${text}`)
    part(".outcome").dataset.state = state
    part("[role=status]").textContent = text
    part("progress").hidden = state === "refused"
    part("progress").value = progress
    part(".stop").hidden = state !== "running"
    part(".make").disabled = state === "running"
  })
  return dialog
}
