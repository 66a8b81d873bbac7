// Downloading the scenario.

import { byId, element, fill } from "../core/dom.js";
import { readable, unitWords } from "../core/format.js";
import { edit } from "../core/history.js";
import { choice, openDialog, setErrorIn } from "../core/messages.js";
import { postForFile } from "../core/server.js";
import { inCatalogue, state } from "../core/state.js";
import { isEdited, question, scenario } from "../measures/model.js";

const KEEP_FILE_MILLISECONDS = 60_000;

export function startDownloads() {
  byId("open-download").onclick = offerDownloads;
  byId("download-name").oninput = ({ target }) => edit({ title: target.value.trim() }, target);
}

function offerDownloads() {
  const hasMap = state.baseline.has_boundaries;
  const hasMeasures = scenario().measures.length > 0;
  const figures = hasMeasures ? "Baseline, scenario and change" : "The baseline’s emissions";
  const sources = state.sources ? `, and only ${state.sources.map(readable).join(", ").toLowerCase()}` : "";
  byId("download-scope").textContent = `The figures cover ${state.area ? state.regions.label(state.area) : "all regions"}${sources}, in ${unitWords(question())}.`;
  byId("download-name").value = state.title;
  byId("download-name").closest(".field").hidden = !hasMeasures;
  fill(
    byId("downloads"),
    offer("html", "Report (HTML)", "Findings, charts, method and sources, to print or hand in"),
    offer("xlsx", "Workbook (Excel)", `${figures}, with the method`),
    offer("change.csv", "Table (CSV)", `${figures}, for every region and pollutant`),
    offer("gpkg", "Map layer (GeoPackage)", hasMap ? "The scenario’s emissions with shapes, for GIS" : "This baseline has no boundaries", !hasMap),
    offer("toml", "Recipe (TOML)", "The whole scenario, for “inventory run” to repeat on this database"),
  );
  openDialog(byId("download-dialog"));
}

function offer(format, title, hint, disabled) {
  return choice({ title, hint, disabled, verb: "Download", busy: "Preparing…", act: () => download(format) });
}

async function download(format) {
  const dialog = byId("download-dialog");
  setErrorIn(dialog, null);
  try {
    const href = URL.createObjectURL(await postForFile("download", { ...question(), title: state.title || undefined, name: scenarioName(), format }));
    element("a", { href, download: `${fileStem()}.${format.split(".").at(-1)}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MILLISECONDS);
  } catch (error) {
    setErrorIn(dialog, error.message);
  }
}

/** `inventory run` names a run after its file, so this must not be the baseline's own name. */
function scenarioName() {
  const saved = inCatalogue(state.saved);
  return saved ? `${saved.name}${isEdited() ? " edited" : ""}` : `${state.baseline.name} scenario`;
}

function fileStem() {
  return scenarioName().replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "") || "scenario";
}
