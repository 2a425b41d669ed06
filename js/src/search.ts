/** Matching names in the browser, by the rules of `som_widget/analysis/search.py`. */

const PLAIN_LETTERS: Record<string, string> = {
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
  ß: "ss",
  æ: "ae",
  œ: "oe",
};
const SHORTEST_WITH_TYPO = 4;

export function folded(text: string): string {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[øłđıßæœ]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/[\u0300-\u036f]|[.'’]/g, "")
    .replace(/[\p{P}\p{Z}\s]+/gu, " ")
    .trim();
}

/** The places of those `names`, which are folded, that are like the text; the best first. */
export function rankedMatches(names: string[], text: string, isAlias = (_at: number) => false) {
  const letters = [...folded(text).slice(0, 100)].map((each) => each.replace(/[$+^|]/, "\\$&"));
  const literal = letters.join("");
  const typos = letters.flatMap((letter, at) => {
    const [before, after] = [letters.slice(0, at).join(""), letters.slice(at + 1)];
    return [
      `${before}.?${after.join("")}`,
      `${before}.${letter}${after.join("")}`,
      `${before}${after[0] ?? ""}${letter}${after.slice(1).join("")}`,
    ];
  });
  const loose =
    letters.length < SHORTEST_WITH_TYPO
      ? []
      : [`^(${typos.join("|")})$`, `(^| )(${typos.join("|")})`];
  const tiers = [`^${literal}$`, `^${literal}`, ` ${literal}`, literal, ...loose].map(
    (pattern) => new RegExp(pattern, "u"),
  );
  const ranks = names.map((name, at) =>
    isAlias(at) && !tiers[0].test(name) ? 0.5 : tiers.findIndex((tier) => tier.test(name)),
  );
  return [...names.keys()]
    .filter((at) => literal && ranks[at] >= 0)
    .sort((a, b) => ranks[a] - ranks[b] || names[a].length - names[b].length);
}
