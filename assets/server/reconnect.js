// When the websocket closes, say so, wait for the server, and load the address again: it holds
// all settings. Bokeh's own events come too late for a socket that was refused from the start.
(() => {
  const RETRY_MS = 1000;
  const LOST = "The connection to the server is lost. The page will come back by itself.";
  const REFUSED =
    "The server did not accept this page's websocket. Reload to try again. A proxy in front of " +
    "it must pass on the Upgrade and Host headers, or the server needs --allow-origin " +
    location.host + ".";
  let handled = false;

  function announce(text) {
    const banner = document.createElement("div");
    banner.id = "wbrm-connection";
    banner.setAttribute("role", "alert");
    banner.textContent = text;
    banner.style.cssText =
      "position:fixed;inset:0 0 auto;z-index:100000;padding:14px 24px;text-align:center;" +
      "font:16px/1.4 system-ui,sans-serif;color:#2b2100;background:#ffd966";
    document.body.append(banner);
  }

  async function serverAnswers() {
    const options = { cache: "no-store", signal: AbortSignal.timeout(10 * RETRY_MS) };
    return fetch("health", options).then((response) => response.ok, () => false);
  }

  async function recover(wasOpen) {
    if (handled) return;
    handled = true;
    // A socket that never opened is tried once more: the page may just have loaded slowly.
    if (!wasOpen && sessionStorage.getItem("wbrm-retried") && (await serverAnswers())) {
      announce(REFUSED);
      return;
    }
    if (!wasOpen) sessionStorage.setItem("wbrm-retried", "yes");
    do {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      if (!document.getElementById("wbrm-connection")) announce(LOST);
    } while (!(await serverAnswers()));
    location.reload();
  }

  window.WebSocket = class extends WebSocket {
    constructor(...args) {
      super(...args);
      let wasOpen = false;
      this.addEventListener("message", () => {
        wasOpen = true;
        sessionStorage.removeItem("wbrm-retried");
      }, { once: true });
      this.addEventListener("close", () => recover(wasOpen));
    }
  };
})();
