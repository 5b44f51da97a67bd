// Uploads and downloads, a piece at a time. app/page/parts/transfers.py is the other end.
const SMALLEST_PIECE = 2 ** 15
const PIECE_MS = 1000

function base64Of(blob) {
  return new Promise((resolve) => {
    const reader = new FileReader()
    // A file that can no longer be read gives an empty piece, which the server refuses in words.
    reader.onloadend = () => resolve(reader.result?.split(",").pop() ?? "")
    reader.readAsDataURL(blob)
  })
}

function saveFile(name, parts) {
  const link = document.createElement("a")
  link.href = URL.createObjectURL(new Blob(parts))
  link.download = name
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

// One file's row of progress. `advance(bytes done)` returns the length of the next piece.
function transfer(model, list, title, size, cancel) {
  const row = element(`<div class="transfer"><span></span><b></b><button
    class="quiet" aria-label="Cancel">${icon("close")}</button><progress></progress></div>`)
  const [text, share, button, bar] = row.children
  text.textContent = bar.ariaLabel = title
  button.onclick = cancel
  list.append(row)
  let before = 0, since = performance.now()
  const advance = (done) => {
    const atThisSpeed = ((done - before) * PIECE_MS) / Math.max(performance.now() - since, 1)
    const length = Math.min(atThisSpeed, 4 * (done - before), model.esm_constants.largest_piece)
    before = done
    since = performance.now()
    bar.value = done / (size || 1)
    share.textContent = `${Math.floor(100 * bar.value)}%`
    return Math.max(Math.round(length), SMALLEST_PIECE)
  }
  advance(0)
  return {advance, remove: () => row.remove()}
}

// Returns what to do with each kind of message from the server.
function connectUploads(model, list) {
  const uploads = new Map()
  let turns = 0
  const end = ({turn}) => {
    uploads.get(turn)?.remove()
    uploads.delete(turn)
  }
  addEventListener("wbrm-upload", ({detail: {slot, file}}) => {
    for (const [turn, earlier] of uploads) if (earlier.slot === slot) end({turn})
    const turn = ++turns
    const cancel = () => {
      end({turn})
      model.send_msg({action: "cancel-upload", slot})
    }
    uploads.set(turn, {slot, file, ...transfer(model, list, `Sending ${file.name}`, file.size, cancel)})
    model.send_msg({action: "offer", slot, turn, name: file.name, size: file.size})
  })
  const sendPiece = async ({turn, start}) => {
    if (!uploads.has(turn)) return
    const {slot, file, advance} = uploads.get(turn)
    const piece = await base64Of(file.slice(start, start + advance(start)))
    model.send_msg({action: "piece", slot, turn, piece})
  }
  return {wanted: sendPiece, ended: end}
}

function connectDownloads(model, list) {
  const downloads = new Map()
  const end = (number) => {
    downloads.get(number).remove()
    downloads.delete(number)
  }
  const takePiece = ({number, name, size, start, base64}) => {
    const cancel = () => {
      end(number)
      model.send_msg({action: "cancel-download", number})
    }
    if (!start) downloads.set(number, {parts: [], ...transfer(model, list, `Fetching ${name}`, size, cancel)})
    if (!downloads.has(number)) return
    const {parts, advance} = downloads.get(number)
    parts.push(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)))
    const done = start + parts.at(-1).length
    if (done < size) {
      // The first piece came unasked, so it tells nothing of the link's speed.
      const length = Math.min(advance(done), start ? Infinity : done)
      model.send_msg({action: "fetch", number, start: done, length})
    } else {
      end(number)
      saveFile(name, parts)
    }
  }
  return {piece: takePiece}
}

