// The baseline's tree of regions, and the plan areas that cut across it: naming them, searching them and choosing among them.

import { state } from "./state.js";

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const words = (text) => folded(text).split(/[^\p{L}\p{N}]+/u).filter(Boolean);

export class Regions {
  #byCode = new Map();
  #outermost = new WeakMap();

  constructor({ region: codes, name: names, parent: parents, level: levels, alias: aliases }, planAreas) {
    codes.forEach((code, index) => {
      this.#byCode.set(code, { code, name: names[index], parent: parents[index], level: levels[index], aliases: aliases[index].split("|"), children: [] });
    });
    for (const region of this.#byCode.values()) this.#byCode.get(region.parent)?.children.push(region.code);
    this.tops = codes.filter((_, index) => !this.has(parents[index]));
    for (const { code, name, level, regions } of planAreas) {
      this.#byCode.set(code, { code, name: `${name} (${level})`, aliases: [name], children: [], touches: new Set(regions) });
    }
  }

  isPlanArea(code) {
    return Boolean(this.#byCode.get(code)?.touches);
  }

  has(code) {
    return this.#byCode.has(code);
  }

  name(code) {
    return this.#byCode.get(code)?.name ?? code;
  }

  /** The levels of the regions that lie inside an area. */
  levelsIn(area) {
    const inside = [...this.#byCode.values()].filter(({ code }) => code !== area && this.#liesIn(area, code));
    return new Set(inside.map(({ level }) => level));
  }

  /** The smallest region with parts that holds all of these, or blank if that is the whole baseline. */
  around(codes) {
    const holds = (code) => this.children(code).length && codes.every((each) => this.lineage(each).includes(code));
    const holder = this.lineage(codes[0]).find(holds);
    return holder && this.lineage(holder).some((code) => this.#hasSiblings(this.#byCode.get(code))) ? holder : "";
  }

  children(code) {
    return this.#byCode.get(code)?.children ?? [];
  }

  /** The region and those that it lies in, nearest first. */
  lineage(code) {
    return this.has(code) ? [code, ...this.lineage(this.#byCode.get(code).parent)] : [];
  }

  /** The parent is named only where it has siblings, since only then does it tell regions apart. */
  label(code) {
    const region = this.#byCode.get(code);
    if (!region) return code;
    const parent = this.#byCode.get(region.parent);
    return parent && parent.code !== state.area && this.#hasSiblings(parent) ? `${region.name}, ${parent.name}` : region.name;
  }

  /** A test of whether each word typed begins a word of a region's code, names or parent's names. */
  matcher(text) {
    const wanted = words(text);
    return (code) => {
      const region = this.#byCode.get(code);
      if (!region) return !wanted.length;
      const parent = this.#byCode.get(region.parent);
      region.words ??= words([code, region.name, region.aliases, parent?.name, parent?.aliases].join(" "));
      return wanted.every((start) => region.words.some((word) => word.startsWith(start)));
    };
  }

  /** Best first: the exact code or name, an alias such as VA, then names that begin with the text. */
  search(text, limit, { anywhere }) {
    const wanted = folded(text.trim());
    if (!words(text).length) return [];
    const rank = (code) => {
      const { name, aliases } = this.#byCode.get(code);
      if (folded(code) === wanted || folded(name) === wanted) return 0;
      return aliases.map(folded).includes(wanted) ? 1 : folded(name).startsWith(wanted) ? 2 : 3;
    };
    const matching = [...this.#byCode.keys()].filter(this.matcher(text));
    const found = matching.filter((code) => anywhere || this.#liesIn(state.area, code)).map((code) => [rank(code), code]);
    return found.sort((one, other) => one[0] - other[0]).slice(0, limit).map(([, code]) => code);
  }

  covers(chosen, code) {
    return this.lineage(code).some((each) => chosen.includes(each));
  }

  /** Without those that lie in another of them. They stay chosen, and count again if that one is removed. */
  outermost(chosen) {
    if (!this.#outermost.has(chosen)) {
      const all = new Set(chosen);
      this.#outermost.set(chosen, [...all].filter((code) => !this.lineage(code).slice(1).some((above) => all.has(above))));
    }
    return this.#outermost.get(chosen);
  }

  /** Taking a county out of a chosen state leaves the state's other counties. */
  removing(chosen, code) {
    const lineage = this.lineage(code);
    const without = (each) => {
      if (this.lineage(each).includes(code)) return [];
      return lineage.includes(each) ? this.children(each).flatMap(without) : [each];
    };
    return [...new Set(chosen.flatMap(without))];
  }

  /** A plan area counts wherever it has a piece. */
  #liesIn(area, code) {
    if (!area) return true;
    const [holder, inner] = [area, code].map((each) => this.#byCode.get(each)?.touches);
    if (inner) return [...inner].some((region) => this.#liesIn(area, region));
    return holder ? holder.has(code) : this.lineage(code).includes(area);
  }

  #hasSiblings(region) {
    return (this.#byCode.get(region.parent)?.children ?? this.tops).length > 1;
  }
}
