// Edits the file of a patch list safely. The edited text is loaded and checked before it is saved.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import {
  causeOf,
  encodingOf,
  fail,
  failWithDetails,
  formatOf,
  type LoadedPatch,
  loadSettings,
} from "../../adjust-pages.ts";
import { entryText, type ListEntry, withEntry, withoutEntry } from "./list-text.ts";

export async function addToList(
  file: string,
  patches: LoadedPatch[],
  entries: ListEntry[],
): Promise<void> {
  const format = formatOf(file);
  const edit = (text: string) =>
    entries.reduce((text, entry) => withEntry(text, entry, format), text);
  const paste = entries.flatMap((entry) => entryText(entry, format).split("\n"));
  const intended = [...patches.map(({ entry }) => entry), ...entries];
  await editList(file, edit, intended, ["paste this at the end of its list:", ...paste]);
}

export async function removeFromList(
  file: string,
  patches: LoadedPatch[],
  unwanted: LoadedPatch[],
): Promise<void> {
  const edit = (text: string) => {
    const ids = patches.map(({ id }) => id);
    for (const { id } of unwanted) {
      text = withoutEntry(text, id, ids, formatOf(file));
      ids.splice(ids.indexOf(id), 1);
    }
    return text;
  };
  const intended = patches.filter((patch) => !unwanted.includes(patch)).map(({ entry }) => entry);
  const ids = unwanted.map(({ id }) => `  ${id}`);
  await editList(file, edit, intended, ["delete the entries with these ids:", ...ids]);
}

/** Edits and saves a list. If the edit is not safe, throws with advice for doing it by hand. */
async function editList(
  file: string,
  edit: (text: string) => string,
  intended: object[],
  [advice, ...details]: string[],
): Promise<void> {
  const path = Deno.realPathSync(file);
  // Put the temporary file beside the list, so that the list's relative imports still resolve.
  const extension = file.slice(file.lastIndexOf("."));
  const draft = `${dirname(path)}/.patches-${crypto.randomUUID()}${extension}`;
  try {
    const bytes = Deno.readFileSync(path);
    const encoding = encodingOf(bytes);
    const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    const text = decoder.decode(bytes);
    const mark = text.startsWith("\ufeff") ? "\ufeff" : "";
    const edited = encode(mark + edit(text.slice(mark.length)), encoding);
    Deno.writeFileSync(draft, edited, {
      createNew: true,
      mode: Deno.statSync(path).mode ?? undefined,
    });

    const { patches } = await loadSettings({ patches: draft });
    const isIntended = describe(patches.map(({ entry }) => entry)) === describe(intended);
    if (!isIntended) fail("the edited list would not be the intended one");
    if (decoder.decode(Deno.readFileSync(path)) !== text) fail("it changed meanwhile");
    Deno.renameSync(draft, path);
  } catch (error) {
    await Deno.remove(draft).catch(() => {/* The temporary file was never created. */});
    failWithDetails(`${file} is left as it was (${causeOf(error)}); ${advice}`, details);
  }
}

/**
 * Serialises a patch list for comparison. Functions and patterns are compared by their source text.
 */
function describe(entries: object[]): string {
  return JSON.stringify(entries, (key, value) => {
    if (key === "file" && value) return new RegExp(value).toString();
    return typeof value === "function" ? value.toString() : value;
  });
}

function encode(text: string, encoding: string): Uint8Array {
  if (encoding === "utf-8") return new TextEncoder().encode(text);
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) {
    view.setUint16(i * 2, text.charCodeAt(i), encoding === "utf-16le");
  }
  return new Uint8Array(view.buffer);
}
