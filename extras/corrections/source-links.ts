// Makes the "View page source" and "Edit this page" links of a page lead to its source file.

import {
  type FrontMatter,
  GITHUB,
  originOf,
  type Page,
  parseBlock,
  yamlLines,
} from "../../adjust-pages.ts";

/**
 * Adds the three parameters from which the site's theme builds those links. Only a row of
 * data/spec-modules.yml with `corrections: true` gets the parameters. The specifications in MODULES
 * set theirs upstream.
 *
 * Each page gets all three, because a page's own front matter wins over any `cascade` above it.
 */
export function withSourceLink(block: FrontMatter, page: Page): FrontMatter {
  const origin = page.row?.corrections && originOf(page, page.settings);
  if (!origin || !block.values) return block;
  // Escape `%`, `#` and `?` for the URL, and `$` for the theme's regular expression replacement.
  const path = origin.path.replace(/[%#?$]/g, encodeURIComponent);
  const parameters = {
    github_repo: `${GITHUB}/${origin.row.repo}`,
    github_subdir: "",
    path_base_for_github_subdir: { from: "^.*$", to: path },
  };
  const ownKeys = Object.keys({ ...block.values, ...block.values.params as object });
  if (ownKeys.some((key) => Object.hasOwn(parameters, key.toLowerCase()))) return block;

  const appended = parseBlock(block.text + yamlLines(parameters));
  if (appended.values?.github_repo) return appended;
  // No line can be added to a block that is indented or in braces, so write the whole block anew.
  return parseBlock(yamlLines({ ...block.values, ...parameters }));
}
