/** Finds rows by name. Mirrors `som_widget/analysis/search.py`. */

const LONGEST_QUERY = 100; // characters
const SHORTEST_WITH_TYPO = 4;
/** Letters that Unicode normalization does not reduce to a plain one. */
const PLAIN_LETTERS: Record<string, string> = {
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ς: "σ",
};
const COUNTRY_FILLERS = ["the", "of", "and", "sar"];
const COUNTRY_ABBREVIATIONS = new Map([
  ["rep", "republic"],
  ["dem", "democratic"],
  ["st", "saint"],
  ["fed", "federated"],
  ["sts", "states"],
]);

/** In lower case, without accents. */
export function foldLetters(text: string): string {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[øłđıßæœς]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/[\u0300-\u036f]/g, "");
}

/** As `foldLetters`, and with periods and apostrophes dropped and other punctuation as a space. */
export function folded(text: string): string {
  return foldLetters(text)
    .replace(/[.'’]/g, "")
    .replace(/[\p{P}\p{Z}\t-\r]+/gu, " ")
    .replace(/^ | $/g, "");
}

function queryOf(text: string): string {
  return folded([...text].slice(0, LONGEST_QUERY).join(""));
}

/** Whether this is the name of a row that has only a number, such as "#12". */
export function isRowNumber(name: string): boolean {
  return /^#-?\d+$/.test(name);
}

export function areRowNumbers(names: string[]): boolean {
  return names.every(isRowNumber);
}

/** A country's name in any word order, case and accents, as in `analysis/countries.py`. */
function countryKey(name: string): string {
  const plain = name.toLowerCase().replace("’", "'").normalize("NFKD");
  const words = plain.replace(/\P{ASCII}/gu, "").match(/[a-z0-9]+/g) ?? [];
  if (words.length === 1) return words[0]; // a code, which may look like a filler: AND is Andorra
  return words
    .filter((word) => !COUNTRY_FILLERS.includes(word))
    .map((word) => COUNTRY_ABBREVIATIONS.get(word) ?? word)
    .sort()
    .join(" ");
}

/**
 * The indices of the folded `names` that match the text, best first: the whole name, an alias, a
 * prefix, a word's prefix, a substring, and then one typo. Within a tier, shorter names come first.
 */
export function rankedMatches(
  names: string[],
  text: string,
  { isAlias = (_at: number): boolean => false, allowsTypos = true } = {},
): number[] {
  const letters = [...queryOf(text)].map((each) => each.replace(/[$+^|]/, "\\$&"));
  const literal = letters.join("");
  const typos = letters.flatMap((letter, at) => {
    const [before, after] = [letters.slice(0, at).join(""), letters.slice(at + 1)];
    return [
      `${before}.?${after.join("")}`, // a wrong or an extra letter
      `${before}.${letter}${after.join("")}`, // a dropped one
      `${before}${after[0] ?? ""}${letter}${after.slice(1).join("")}`, // two swapped
    ];
  });
  const loose =
    allowsTypos && letters.length >= SHORTEST_WITH_TYPO
      ? [`^(${typos.join("|")})$`, `(^| )(${typos.join("|")})`]
      : [];
  const tiers = [`^${literal}$`, `^${literal}`, ` ${literal}`, literal, ...loose].map(
    (pattern) => new RegExp(pattern, "u"),
  );
  const ranks = names.map((name, at) =>
    isAlias(at) && !tiers[0].test(name) ? 0.5 : tiers.findIndex((tier) => tier.test(name)),
  );
  const lengths = names.map((name, at) => (ranks[at] < 0 ? 0 : [...name].length));
  return [...names.keys()]
    .filter((at) => literal && ranks[at] >= 0)
    .sort((a, b) => ranks[a] - ranks[b] || lengths[a] - lengths[b]);
}

/** The search index of an exported page's row names. */
export class NameIndex {
  readonly #names: string[];
  readonly #folded: string[];
  readonly #spellingsOf: (row: number) => string[] | undefined;

  /** `spellingsOf` gives the keys of the codes and other names of a row's country. */
  constructor(names: string[], spellingsOf: (row: number) => string[] | undefined) {
    this.#names = names;
    this.#folded = names.map(folded);
    this.#spellingsOf = spellingsOf;
  }

  /** The first row of each matching name, best first. */
  matches(text: string, most: number): number[] {
    const key = countryKey(text);
    const ranked = rankedMatches(this.#folded, text, {
      isAlias: (row) => !!this.#spellingsOf(row)?.includes(key),
      allowsTypos: !areRowNumbers(this.#names),
    });
    const byName = Map.groupBy(ranked, (row) => this.#names[row]);
    return [...byName.values()].slice(0, most).map(([first]) => first);
  }

  /** The rows whose name contains the text. */
  containing(text: string): number[] {
    const query = queryOf(text);
    return [...this.#folded.keys()].filter((row) => query && this.#folded[row].includes(query));
  }

  /** All rows with this row's name. */
  namesakes(row: number): number[] {
    return [...this.#names.keys()].filter((other) => this.#names[other] === this.#names[row]);
  }
}
