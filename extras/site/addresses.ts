// Finds link destinations that would stop the site's build. Hugo parses each destination with Go's
// url.Parse, and stops on any error. This file models the rules of Go 1.26.

const PARTS =
  /^(?<scheme>[a-z][a-z\d+.-]*:)?(?:\/\/(?:(?<user>[^/?#]*)@)?(?<host>[^/?#]*))?(?<path>[^?#]*)[^#]*(?<fragment>.*)$/is;
const BAD_ESCAPE = /%(?![\da-f]{2})/i;
/**
 * Matches what Hugo's URL parser rejects in a host name. A percent escape is allowed there only for
 * `%` itself, or for a non-ASCII byte.
 */
const NOT_IN_HOST = /[ \\^`{|}]|%(?!25|[89a-f][\da-f])/i;
const NOT_IN_USER = /[^\w.:~!$&'()*+,;=%@-]/;
/** Matches an IPv6 host in brackets, with an optional zone such as %25eth0, and then the port. */
const BRACKETED = /^\[(?<address>[\da-f:.]+)(?:%25[^[]+)?\](?<port>[^[\]]*)$/i;

/** Returns the reason why Hugo cannot parse a destination, or nothing if it can. */
export function parseFault(destination: string): string | undefined {
  // Skip a destination with a shortcode. Hugo expands that first, and we cannot know the result.
  if (/\{\{[<%]/.test(destination)) return;
  const { scheme, user = "", host = "", path, fragment } = PARTS.exec(destination)!.groups!;
  // Hugo's URL parser does not check percent escapes in a query. Nor does it check them in a URL
  // such as `mailto:a%b`, where no slash follows the scheme.
  const isOpaque = scheme && !path.startsWith("/");
  if ([user, isOpaque ? "" : path, fragment].some((part) => BAD_ESCAPE.test(part))) {
    return "a % lacks its two hex digits (write %25 for the sign itself)";
  }
  if (/[^ -~\x80-\uffff]/.test(destination.split("#")[0])) return "it holds a control character";
  if (!scheme && /^[^/]*:/.test(path)) {
    if (/^[\p{Z}\p{Cf}]/u.test(path)) return "it starts with a space or an invisible character";
    return "what stands before its : is no scheme";
  }

  const stray = NOT_IN_HOST.exec(host) ?? NOT_IN_USER.exec(user);
  if (stray) return `'${stray[0]}' cannot stand in its host`;
  return hostFault(host, /^https?:/i.test(destination));
}

function hostFault(host: string, isWeb: boolean): string | undefined {
  const { address, port } = BRACKETED.exec(host)?.groups ?? {};
  if (host.includes("[")) {
    const isIPv6 = address && URL.canParse(`http://[${address}]`);
    return isIPv6 ? portFault(port) : "brackets in its host may only enclose an IPv6 address";
  }
  const ports = host.match(/:[^:]*/g) ?? [];
  // Only http and https forbid a second colon. A database URL, say, may list several host:port
  // pairs.
  if (isWeb && ports.length > 1) return "its host has a second :";
  return portFault(ports.at(-1));
}

function portFault(port = ""): string | undefined {
  if (!/^(?::\d*)?$/.test(port)) return "its port is no number";
}
