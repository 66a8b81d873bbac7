// Downloading the scenario's recipe and results.

import { postForFile } from "./api.js";
import { choice, openDialog } from "./dialogs.js";
import { byId, element, fill } from "./dom.js";
import { scenario } from "./measures.js";
import { setErrorIn } from "./messages.js";
import { state } from "./state.js";

const KEEP_FILE_MILLISECONDS = 60_000;

export function startDownloads() {
  byId("open-download").onclick = () => {
    const hasMap = state.baseline.has_boundaries;
    fill(
      byId("downloads"),
      offer("toml", "Recipe (TOML)", "The measures, for “inventory run” to repeat on this database"),
      offer("csv", "Table (CSV)", "Emissions with these measures, for every region and pollutant"),
      offer("gpkg", "Map layer (GeoPackage)", hasMap ? "The same emissions with shapes, for GIS" : "This baseline has no boundaries", !hasMap),
    );
    openDialog(byId("download-dialog"));
  };
}

function offer(format, title, hint, disabled) {
  return choice({ title, hint, disabled, verb: "Download", busy: "Preparing…", act: () => download(format) });
}

async function download(format) {
  const dialog = byId("download-dialog");
  setErrorIn(dialog, null);
  try {
    const href = URL.createObjectURL(await postForFile("download", { ...scenario(), unit: state.unit, format }));
    element("a", { href, download: `${fileStem()}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MILLISECONDS);
  } catch (error) {
    setErrorIn(dialog, error.message);
  }
}

/** `inventory run` names a run after its file, so the stem must not be the baseline's own name. */
function fileStem() {
  const name = state.savedAs || `${state.baseline.name}-scenario`;
  return name.replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "") || "scenario";
}
