// Before the first paint. shell.js takes over, and also knows what the visitor chooses.
if (PREFERS_DARK.matches && !document.documentElement.classList.contains("light")) {
  document.documentElement.classList.add("dark")
}

