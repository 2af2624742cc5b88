import Bowser from "bowser";

export interface DeviceName {
  name: string;
  kind: "computer" | "phone" | "program";
}

/** A user agent is whatever the device claims, so this helps to recognise it and proves nothing. */
export function deviceName(userAgent: string): DeviceName {
  if (/^(python-httpx|sealed-notes)\b/.test(userAgent))
    return { name: "Command line or Python", kind: "program" };
  if (!userAgent.startsWith("Mozilla/")) return { name: userAgent || "Unknown device", kind: "program" };
  const { browser, os, platform } = Bowser.parse(userAgent);
  return {
    name: [browser.name || "Browser", os.name].filter(Boolean).join(" on "),
    kind: platform.type === "mobile" || platform.type === "tablet" ? "phone" : "computer",
  };
}
