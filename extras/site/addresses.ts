// Tells which destinations stop the site's build. Its hooks give each one to Go 1.26's url.Parse.

const PARTS =
  /^(?<scheme>[a-z][a-z\d+.-]*:)?(?:\/\/(?:(?<user>[^/?#]*)@)?(?<host>[^/?#]*))?(?<path>[^?#]*)[^#]*(?<fragment>.*)$/is;
const BAD_ESCAPE = /%(?![\da-f]{2})/i;
/** A % in a host may only escape itself, or a byte that is not ASCII. */
const NOT_IN_HOST = /[ \\^`{|}]|%(?!25|[89a-f][\da-f])/i;
const NOT_IN_USER = /[^\w.:~!$&'()*+,;=%@-]/;
/** An IPv6 address may end in a zone, such as %25eth0. */
const BRACKETED = /^\[(?<address>[\da-f:.]+)(?:%25[^[]+)?\](?<port>[^[\]]*)$/i;

/** Why Hugo cannot parse a destination, if it cannot. */
export function parseFault(destination: string): string | undefined {
  // Hugo fills a shortcode in first, and only the site knows with what.
  if (/\{\{[<%]/.test(destination)) return;
  const { scheme, user = "", host = "", path, fragment } = PARTS.exec(destination)!.groups!;
  // As in mailto:, what follows a scheme without a slash is not read. Nor is a query.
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
  // Other schemes may list several hosts, as databases do.
  if (isWeb && ports.length > 1) return "its host has a second :";
  return portFault(ports.at(-1));
}

function portFault(port = ""): string | undefined {
  if (!/^(?::\d*)?$/.test(port)) return "its port is no number";
}
