"""Launches the system's Chromium so that nothing leaves loopback."""

import shutil

EXECUTABLE = shutil.which("chromium") or shutil.which("chromium-browser")

# Playwright's defaults already turn off translation, hints, media routing and the like.
OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-domain-reliability",
    "--disable-client-side-phishing-detection",
    "--disable-breakpad",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
]


def launch(playwright):
    return playwright.chromium.launch(executable_path=EXECUTABLE, args=OFFLINE)
