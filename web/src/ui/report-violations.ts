/**
 * The policy names no address for reports, because a browser's own report quotes what it blocked: the start of
 * the text for Trusted Types, and an image's whole address. Either can be part of a note. So the page reports
 * instead, with nothing but the kind of violation and the place in our code.
 */

const KEYWORD = /^(inline|eval|wasm-eval|trusted-types-sink|trusted-types-policy|data|blob)(?=:|$)/;
const SCREEN = /^\/(login|register|reset|settings|import|admin)(?=\/|$)/;
const ASSET = /^\/assets\/[\w.-]+\.js$/;
const REPORTS_PER_LOAD = 5;

function ownPath(address: string): string | undefined {
  return address.startsWith(`${location.origin}/`) ? address.slice(location.origin.length) : undefined;
}

function stripped(event: SecurityPolicyViolationEvent): object {
  const asset = ownPath(event.sourceFile ?? "")?.match(ASSET)?.[0];
  return {
    "effective-directive": event.effectiveDirective,
    "blocked-uri": event.blockedURI.match(KEYWORD)?.[0] ?? (ownPath(event.blockedURI) ? "self" : "external"),
    "document-uri": location.pathname.match(SCREEN)?.[0] ?? "/",
    ...(asset && {
      "source-file": asset,
      "line-number": event.lineNumber,
      "column-number": event.columnNumber,
    }),
  };
}

export function reportViolations(): void {
  const sent = new Set<string>();
  addEventListener("securitypolicyviolation", (event) => {
    const body = JSON.stringify({ "csp-report": stripped(event) });
    if (sent.has(body) || sent.size >= REPORTS_PER_LOAD) return;
    sent.add(body);
    fetch("/api/csp-report", {
      method: "POST",
      headers: { "Content-Type": "application/csp-report" },
      body,
      credentials: "omit",
      referrer: "",
      keepalive: true,
    }).catch(() => {
      // A lost report is nothing to trouble the user with.
    });
  });
}
