// The scenario's measures: the edits that can be made to them, their summaries, and what the server is sent.

import { MONTHS, capitalised, counted, monthRanges, readable, whole } from "../core/format.js";
import { edit } from "../core/history.js";
import { confirmDone } from "../core/messages.js";
import { inCatalogue, state, update } from "../core/state.js";
import { tableOf } from "./tables.js";

export const ALL_MONTHS = MONTHS.map((_, index) => index + 1);

// Where the forms start, with shares in percent. They are always sent, so no default is assumed.
const STARTING_VALUES = {
  ban: { compliance: 75, low: null, high: null, coverage: 100, byDates: false, months: ALL_MONTHS, start: "", end: "", shifted: 0 },
  collection: { share: 50, site: "", climate: "", oxidised: null, captured: null, diesel: null },
};

const PERCENTAGES = {
  compliance: "a compliance",
  coverage: "a coverage",
  low: "a lowest compliance",
  high: "a highest compliance",
  shifted: "a shifted share",
  share: "a share",
  captured: "methane captured",
  oxidised: "a share oxidised",
};

export const openMeasure = () => state.measures.find(({ id }) => id === state.openMeasure);

function newMeasure(kind, settings) {
  return { id: crypto.randomUUID(), kind, regions: [], names: {}, everywhere: false, table: null, sources: null, materials: null, ...STARTING_VALUES[kind], ...settings };
}

/** A new measure applies to the sources in view. */
export function addMeasure(kind, settings = {}) {
  const measure = newMeasure(kind, { everywhere: state.baseline.region_count === 1, sources: state.sources, ...settings });
  setMeasures([...state.measures, measure], measure.id);
}

export const measureWith = (id) => state.measures.find((measure) => measure.id === id);

export function editMeasure(id, changes, gesture) {
  setMeasures(state.measures.map((measure) => (measure.id === id ? { ...measure, ...changes } : measure)), state.openMeasure, gesture);
}

export function removeMeasure(id) {
  setMeasures(state.measures.filter((measure) => measure.id !== id), state.openMeasure === id ? null : state.openMeasure);
}

/** The map turns to the change when the first measure takes effect. */
function setMeasures(measures, open, gesture) {
  edit({ measures, openMeasure: open, mapView: state.measures.some(isFinished) ? state.mapView : "avoided" }, gesture);
}

export function addRegions(id, codes) {
  const { regions, names } = measureWith(id);
  const others = Object.entries(names).filter(([code]) => !codes.includes(code));
  editMeasure(id, { regions: [...new Set([...regions, ...codes])], names: Object.fromEntries(others) });
}

/** A spreadsheet cannot share a measure with other regions, so those that it lacks stay in a measure of their own. */
export function useTable(id, table, listed) {
  const measure = measureWith(id);
  const rest = listed.reduce((chosen, code) => state.regions.removing(chosen, code), measure.table ? [] : measure.regions);
  const kept = rest.length ? [{ ...measure, id: crypto.randomUUID(), regions: rest }] : [];
  setMeasures(state.measures.flatMap((each) => (each === measure ? [...kept, { ...measure, table, regions: listed, names: {} }] : [each])), id);
  if (rest.length) confirmDone(`The ${counted(state.regions.outermost(rest).length, "region")} chosen before, and not in the spreadsheet, kept a ${measure.kind} of their own.`);
}

/**
 * The changes that take the work to another baseline. One code can mean another place there, so each
 * measure remembers its regions' names. A baseline that is the open scenario holds its measures already.
 */
export function carriedTo(baseline) {
  const isOwn = baseline.name === inCatalogue(state.saved)?.name;
  const held = isOwn ? state.saved.measures.map(textOf) : [];
  const named = (measure) => ({ ...measure, names: { ...Object.fromEntries(measure.regions.map((code) => [code, state.regions.name(code)])), ...measure.names } });
  return { measures: state.measures.filter((measure) => !held.includes(textOf(measure))).map(named), ...(isOwn && { saved: null, title: "" }) };
}

const isForeign = ({ names }, code) => Object.hasOwn(names, code) && !(state.regions.has(code) && state.regions.name(code) === names[code]);

export const regionLabel = (measure, code) => (isForeign(measure, code) ? `${measure.names[code]} (not in this baseline)` : state.regions.label(code));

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
    return update({ measures: [...state.measures] }); // draws the table's tick box again
  }
  if (!isChosen(code)) return addRegions(measure.id, [code]);
  editMeasure(measure.id, { regions: state.regions.removing(measure.everywhere ? state.regions.tops : measure.regions, code), everywhere: false });
}

/** What a measure still needs before it counts, or null. What was entered stays as it is until it is mended. */
export function missingFrom(measure) {
  if (!measure.everywhere && measure.regions.some((code) => isForeign(measure, code))) return "it names regions that this baseline lacks";
  if (measure.entry) return null;
  if (!measure.everywhere && !measure.regions.length && !measure.table) return "choose where it applies";
  for (const [key, name] of Object.entries(PERCENTAGES)) {
    const isNeeded = measure[key] === null && STARTING_VALUES[measure.kind][key] !== null;
    if ((isNeeded || measure[key] < 0 || measure[key] > 100) && (key !== "shifted" || isSeasonal(measure))) return `give ${name} from 0 to 100%`;
  }
  if (materialsOf(measure)?.length === 0) return "choose a material of its sources";
  if (measure.kind !== "ban") return measure.diesel < 0 ? "give diesel of 0 or more" : measure.site && !measure.climate ? "choose the landfill’s climate" : null;
  if ((measure.low === null) !== (measure.high === null)) return "give both ends of the range";
  if (measure.low > measure.high) return "the range’s lowest is above its highest";
  if (measure.byDates) return measure.start || measure.end ? null : "give a date";
  return measure.months.length ? null : "choose a month";
}

export const materialsIn = (sources) => state.baseline.sources.filter(({ name }) => sources?.includes(name) ?? true).flatMap(({ materials }) => materials);

/** The chosen materials, less those of sources that are not covered. They count again when their source does. */
export function materialsOf({ sources, materials }) {
  return materials?.filter((name) => materialsIn(sources).includes(name) || !materialsIn(null).includes(name)) ?? null;
}

/** A range must hold its value, so it counts as wider while the value is outside it. */
export const rangeOf = ({ compliance: value, low, high }) => ({ value, low: Math.min(low, value), high: Math.max(high, value) });

const isFinished = (measure) => !missingFrom(measure);
const hasPeriod = ({ byDates, months }) => byDates || months.length < MONTHS.length;

/** Whether every row of the measure's spreadsheet gives this term, so that the form's is not used. */
export const isGiven = (measure, key) => tableOf(measure)?.gives[key] === "all";
export const hasOnlyOwnPeriod = (ban) => (isGiven(ban, "months") || isGiven(ban, "dates")) && !hasPeriod(ban);
export const isSeasonal = (ban) => hasPeriod(ban) || Boolean(ban.table && (ban.shifted || hasOnlyOwnPeriod(ban)));
export const kindOf = (measure) => measure.entry?.kind ?? measure.kind;

/** The measures as the server takes them. Unfinished ones stay out: no regions would mean all regions. */
function toServer(measures) {
  return measures.filter(isFinished).map((measure) => {
    const { kind, entry, everywhere, regions, table, sources, citation } = measure;
    if (entry) return { kind, entry };
    const settings = kind === "ban" ? banSettings(measure) : collectionSettings(measure);
    const all = { kind, regions: everywhere || table ? null : state.regions.outermost(regions).toSorted(), table, sources, materials: materialsOf(measure), citation, ...settings };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => (value ?? "") !== ""));
  });
}

function banSettings(ban) {
  const { compliance, low, coverage, byDates, months, start, end, shifted } = ban;
  const period = byDates ? { start, end } : { months };
  return { compliance: low === null ? compliance : rangeOf(ban), coverage, ...period, shifted: (isSeasonal(ban) && shifted) || null };
}

function collectionSettings({ share, site, climate, oxidised, captured, diesel }) {
  return { share, landfill: site ? { site, climate, oxidised, captured } : null, diesel };
}

/** A saved measure, in the form that the page edits. */
export function fromServer({ kind, covered, compliance, landfill, ...settings }) {
  const range = compliance?.value === undefined ? compliance !== undefined && { compliance } : { compliance: compliance.value, low: compliance.low, high: compliance.high };
  const named = settings.entry ? settings.entry.regions || settings.entry.from : settings.regions || settings.table;
  return newMeasure(kind, { ...settings, ...range, ...landfill, regions: covered, everywhere: !named, byDates: Boolean(settings.start || settings.end) });
}

export const scenario = () => ({ baseline: state.baseline.run, measures: toServer(state.measures) });

/** The scenario as it is seen: in the area, for the chosen sources and months, in the chosen unit. */
export const view = () => ({ ...scenario(), area: state.area || undefined, sources: state.sources ?? undefined, months: monthsInView(), unit: state.unit });

/** In the season's own order, which may cross New Year. */
function monthsInView() {
  const { months } = state.baseline;
  if (!state.season) return months[0] === 1 ? undefined : months; // a financial year names its months
  const [first, last] = state.season.split("-").map(Number);
  return Array.from({ length: ((last - first + 12) % 12) + 1 }, (_, step) => ((first - 1 + step) % 12) + 1);
}

export const question = () => ({ ...view(), pollutant: state.pollutant });

const textOf = (measures) => JSON.stringify(toServer([measures].flat()));

/** Whether the figures on the page may differ from those of the scenario that is saved. */
export function isEdited() {
  const { saved, base, measures } = state;
  return inCatalogue(saved) ? saved.base !== base.mark || textOf(measures) !== textOf(saved.measures) : textOf(measures) !== "[]";
}

export const hasUnsavedWork = () => Boolean(state.baseline) && (isEdited() || !state.measures.every(isFinished));

export function describe(measure) {
  if (measure.entry) return describeEntry(measure.entry);
  const { everywhere, table, sources } = measure;
  const [regions, materials] = [state.regions.outermost(measure.regions), materialsOf(measure)];
  const others = regions.length > 1 ? ` and ${whole(regions.length - 1)} more` : "";
  const where = everywhere ? "Everywhere" : [regions.length && state.regions.label(regions[0]) + others, table && `from ${tableOf(measure)?.file ?? "a spreadsheet"}`].filter(Boolean).join(", ");
  const what = [...(sources ?? []), ...(materials ?? [])].map(readable).join(", ").toLowerCase();
  return [where, ...(measure.kind === "ban" ? banTerms(measure) : [termOf(measure, "share", `${measure.share}% collected`)]), what && `only ${what}`].filter(Boolean).join(" · ");
}

function banTerms(ban) {
  const { compliance, low, coverage, byDates, months, start, end, shifted } = ban;
  const dates = [start && `from ${start}`, end && `to ${end}`].filter(Boolean).join(" ");
  const hasOwnPeriod = ["months", "dates"].some((key) => tableOf(ban)?.gives[key]);
  return [
    termOf(ban, "compliance", `${compliance}% compliance${low === null ? "" : ` (${rangeOf(ban).low} to ${rangeOf(ban).high}%)`}`),
    termOf(ban, "coverage", (coverage < 100 || ban.table) && `${coverage}% coverage`),
    hasOwnPeriod && "period by row",
    !hasOnlyOwnPeriod(ban) && (byDates ? dates : monthRanges(months)),
    termOf(ban, "shifted", isSeasonal(ban) && shifted > 0 && `${shifted}% shifted`),
  ];
}

/** A term as the form has it, unless the spreadsheet's rows give it. */
function termOf(measure, key, text) {
  const given = tableOf(measure)?.gives[key];
  return given ? `${key} by row${given === "some" && text ? `, or else ${text}` : ""}` : text;
}

/** A recipe's measure in a line, whatever its keys. */
export function describeEntry({ kind, regions, from, source, optional, ...terms }) {
  const named = [regions ?? []].flat().map(String);
  const places = named.length === 1 ? state.regions.label(named[0]) : counted(named.length, "region");
  const where = from ? "from a spreadsheet, whose own terms come first" : named.length ? `in ${places}` : "everywhere";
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
