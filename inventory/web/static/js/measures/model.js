// The scenario's measures: the edits that can be made to them, their summaries, and what the server is sent.

import { MONTHS, capitalised, counted, monthRanges, readable, whole } from "../core/format.js";
import { confirmDone } from "../core/messages.js";
import { state, update } from "../core/state.js";

export const ALL_MONTHS = MONTHS.map((_, index) => index + 1);

// Where the forms start, with shares in percent. They are always sent, so no default is assumed.
const STARTING_VALUES = {
  ban: { compliance: 75, low: null, high: null, coverage: 100, byDates: false, months: ALL_MONTHS, start: "", end: "", shifted: 0 },
  collection: { share: 50, site: "", climate: "", oxidised: null, captured: null, diesel: null },
};

export const openMeasure = () => state.measures.find(({ id }) => id === state.openMeasure);

function newMeasure(kind, settings) {
  return { id: crypto.randomUUID(), kind, regions: [], everywhere: false, table: null, sources: null, materials: null, ...STARTING_VALUES[kind], ...settings };
}

/** A new measure applies to the sources in view. */
export function addMeasure(kind, settings = {}) {
  const measure = newMeasure(kind, { everywhere: state.baseline.region_count === 1, sources: state.sources, ...settings });
  setMeasures([...state.measures, measure], measure.id);
}

export function editMeasure(id, changes) {
  setMeasures(state.measures.map((measure) => (measure.id === id ? { ...measure, ...changes } : measure)));
}

/** Returns a function that puts the measure back. */
export function removeMeasure(id) {
  const { baseline, measures } = state;
  const position = measures.findIndex((measure) => measure.id === id);
  setMeasures(measures.toSpliced(position, 1), state.openMeasure === id ? null : state.openMeasure);
  return () => {
    if (state.baseline === baseline) setMeasures(state.measures.toSpliced(position, 0, measures[position]), id);
  };
}

/** The map turns to the change when the first measure takes effect. */
function setMeasures(measures, open = state.openMeasure) {
  update({ measures, openMeasure: open, mapView: state.measures.some(isFinished) ? state.mapView : "avoided" });
}

export function isChosen(code) {
  const measure = openMeasure();
  return Boolean(measure) && (measure.everywhere || state.regions.covers(measure.regions, code));
}

/** Puts a region into the open measure or takes it out. With no measure open, it starts a ban. */
export function toggleRegion(code) {
  const measure = openMeasure();
  if (!state.regions.has(code)) return;
  if (!measure) return addMeasure("ban", { regions: [code] });
  if (measure.table || measure.entry) {
    confirmDone(`This measure’s regions come from its ${measure.table ? "spreadsheet" : "recipe"}. Add another measure for other regions.`);
    return editMeasure(measure.id, {});
  }
  const chosen = measure.everywhere ? state.regions.tops : measure.regions;
  const regions = isChosen(code) ? state.regions.removing(chosen, code) : state.regions.adding(chosen, [code]);
  editMeasure(measure.id, { regions, everywhere: false });
}

/** What a measure still needs before it counts, or null. */
export function missingFrom(measure) {
  if (!measure.everywhere && !measure.regions.length && !measure.table && !measure.entry) return "choose where it applies";
  if (measure.site && !measure.climate) return "choose the landfill’s climate";
  if (measure.kind !== "ban") return null;
  if ((measure.low === null) !== (measure.high === null)) return "give both ends of the range";
  if (measure.byDates) return measure.start || measure.end ? null : "give a date";
  return measure.months.length ? null : "choose a month";
}

const isFinished = (measure) => !missingFrom(measure);
export const isSeasonal = ({ byDates, months }) => byDates || months.length < MONTHS.length;
export const kindOf = (measure) => measure.entry?.kind ?? measure.kind;

/** The measures as the server takes them. Unfinished ones stay out: no regions would mean all regions. */
export function toServer(measures) {
  return measures.filter(isFinished).map((measure) => {
    const { kind, entry, everywhere, regions, table, sources, materials, citation } = measure;
    if (entry) return { kind, entry };
    const settings = kind === "ban" ? banSettings(measure) : collectionSettings(measure);
    const all = { kind, regions: everywhere || table ? null : regions, table, sources, materials, citation, ...settings };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => (value ?? "") !== ""));
  });
}

function banSettings(ban) {
  const { compliance: value, low, high, coverage, byDates, months, start, end, shifted } = ban;
  const period = byDates ? { start, end } : { months };
  return { compliance: low === null ? value : { value, low, high }, coverage, ...period, shifted: (isSeasonal(ban) && shifted) || null };
}

function collectionSettings({ share, site, climate, oxidised, captured, diesel }) {
  return { share, landfill: site ? { site, climate, oxidised, captured } : null, diesel };
}

/** A saved measure, in the form that the page edits. */
export function fromServer({ kind, covered, compliance, landfill, ...settings }) {
  const range = compliance?.value === undefined ? { compliance } : { compliance: compliance.value, low: compliance.low, high: compliance.high };
  const named = settings.entry ? settings.entry.regions || settings.entry.from : settings.regions || settings.table;
  return newMeasure(kind, { ...settings, ...range, ...landfill, regions: covered, everywhere: !named, byDates: Boolean(settings.start || settings.end) });
}

export const scenario = () => ({ baseline: state.baseline.run, measures: toServer(state.measures) });

/** The scenario as it is seen: in the area, for the chosen sources, in the chosen unit. */
export const view = () => ({ ...scenario(), area: state.area || undefined, sources: state.sources ?? undefined, unit: state.unit });

export const question = () => ({ ...view(), pollutant: state.pollutant });

export const isEdited = () => JSON.stringify(toServer(state.measures)) !== JSON.stringify(state.saved?.measures ?? []);

export function describe(measure) {
  if (measure.entry) return describeEntry(measure.entry);
  const { everywhere, regions, table, sources, materials } = measure;
  const others = regions.length > 1 ? ` and ${whole(regions.length - 1)} more` : "";
  const where = everywhere ? "Everywhere" : table ? `Spreadsheet of ${counted(regions.length, "region")}` : state.regions.label(regions[0]) + others;
  const what = [...(sources ?? []), ...(materials ?? [])].map(readable).join(", ").toLowerCase();
  return [where, ...(measure.kind === "ban" ? banTerms(measure) : [`${measure.share}% collected`]), what && `only ${what}`].filter(Boolean).join(" · ");
}

function banTerms(ban) {
  const { table, compliance, coverage, byDates, months, start, end, shifted } = ban;
  if (table) return ["each row’s own terms"];
  const period = byDates ? [start && `from ${start}`, end && `to ${end}`].filter(Boolean).join(" ") : monthRanges(months);
  return [`${compliance}% compliance`, coverage < 100 && `${coverage}% coverage`, period, isSeasonal(ban) && shifted > 0 && `${shifted}% shifted`];
}

/** A recipe's measure in a line, whatever its keys. */
export function describeEntry({ kind, regions, from, source, optional, ...terms }) {
  const named = [regions ?? []].flat().map(String);
  const places = named.length === 1 ? state.regions.label(named[0]) : counted(named.length, "region");
  const where = from ? "from a spreadsheet" : named.length ? `in ${places}` : "everywhere";
  const term = ([key, value]) => {
    if (key === "months" && [value].flat().every(Number.isInteger)) return monthRanges([value].flat());
    const text = value.value ?? (typeof value === "object" ? Object.values(value).join(", ") : value);
    return `${{ start: "from", end: "to" }[key] ?? readable(key).toLowerCase()} ${String(text).replaceAll(" %", "%")}`;
  };
  const said = Object.entries(terms).filter(([key, value]) => !(key === "coverage" && value === "100 %"));
  const isDate = ([key]) => key === "start" || key === "end";
  const period = ["start", "end"].filter((key) => key in terms).map((key) => term([key, terms[key]]));
  return [`${capitalised(kind)} ${where}`, ...said.filter((entry) => !isDate(entry)).map(term), period.join(" ")].filter(Boolean).join(" · ");
}
