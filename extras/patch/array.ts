// Finds the array of patches in a patch list's text, and the position of each element. The array is
// written in brackets, in either TypeScript or YAML.

import { fail, matchAt, type Span } from "../../adjust-pages.ts";

/** The position of an array in a file. `start` and `end` enclose the text between its brackets. */
export interface ArrayText extends Span {
  /** The range of each element. `comma` is the offset of the comma that follows it, if any. */
  elements: (Span & { comma?: number })[];
}

interface Token extends Span {
  text: string;
}

const SYNTAX = {
  ts: {
    skipped: /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y,
    token: /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|[\w$]+|=>|[^]/y,
  },
  yml: {
    skipped: /(?:\s+|(?<!\S)#.*|(?<![^\r\n])---(?!\S))*/y,
    token: /"(?:[^"\\]|\\[^])*"|'(?:[^']|'')*'|[^\s,[\]{}:](?:[ \t]*[^\s,[\]{}:#])*|[^]/y,
  },
};
const REGEXP = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y;
/** Matches the tokens after which a slash starts a regular expression, and is not a division. */
const BEFORE_VALUE = /^(?:[^\w$)\]}]|=>|return|case|typeof)?$/;
/** Matches the text of a template literal, up to its closing backtick or its next `${`. */
const TEMPLATE_PART = /(?:[^`\\$]|\\[^]|\$(?!\{))*(?:`|\$\{)/y;

/**
 * Finds the array of patches in a file. Returns nothing for a YAML list that is written with
 * dashes.
 */
export function findArray(text: string, format: "ts" | "yml"): ArrayText | undefined {
  const tokens = [...readTokens(text, 0, format)];
  if (format === "yml") return tokens[0]?.text === "[" ? readArray(tokens) : undefined;
  const words = tokens.map((token) => token.text);
  const name = words.findIndex((word, i) =>
    word === "patches" && /^(?:const|let|var)$/.test(words[i - 1])
  );
  const opener = words.indexOf("=", name) + 1;
  if (name < 0 || words[opener] !== "[") fail("found no 'const patches = [' in it");
  return readArray(tokens.slice(opener));
}

function readArray([opener, ...tokens]: Token[]): ArrayText {
  const elements: ArrayText["elements"] = [];
  let depth = 0;
  for (const { text, start, end } of tokens) {
    const last = elements.at(-1);
    if (!depth && text === "]") return { start: opener.end, end: start, elements };
    if (!depth && text === "," && last) last.comma = start;
    else if (last && last.comma === undefined) last.end = end;
    else elements.push({ start, end });
    if (/^[[({]$/.test(text)) depth++;
    if (/^[\])}]$/.test(text)) depth--;
  }
  return fail("cannot tell where its list ends");
}

/**
 * Splits code into tokens, skipping comments. A string, template or regular expression is one
 * token.
 */
function* readTokens(text: string, from: number, format: "ts" | "yml"): Generator<Token> {
  const { skipped, token } = SYNTAX[format];
  const endOf = (pattern: RegExp, at: number) => at + (matchAt(pattern, text, at)?.[0].length ?? 1);
  let previous = "";
  let start = endOf(skipped, from);
  while (start < text.length) {
    let end = endOf(token, start);
    if (format === "ts" && text[start] === "`") end = templateEnd(text, end);
    if (format === "ts" && text[start] === "/" && BEFORE_VALUE.test(previous)) {
      end = endOf(REGEXP, start);
    }
    previous = text.slice(start, end);
    yield { text: previous, start, end };
    start = endOf(skipped, end);
  }
}

function templateEnd(text: string, at: number): number {
  const part = matchAt(TEMPLATE_PART, text, at)?.[0];
  if (!part) return text.length;
  if (part.endsWith("`")) return at + part.length;
  let depth = 1;
  for (const token of readTokens(text, at + part.length, "ts")) {
    if (token.text === "{") depth++;
    if (token.text === "}") depth--;
    if (!depth) return templateEnd(text, token.end);
  }
  return text.length;
}
