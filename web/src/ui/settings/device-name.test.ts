import { expect, test } from "vitest";
import { deviceName } from "./device-name";

test.each([
  ["Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0", "Firefox on Linux", "computer"],
  [
    "Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.5 Mobile/15E148 Safari/604.1",
    "Safari on iOS",
    "phone",
  ],
  ["python-httpx/0.28.1", "Command line or Python", "program"],
  ["curl/8.5.0", "curl/8.5.0", "program"],
  ["", "Unknown device", "program"],
])("names %s", (userAgent, name, kind) => {
  expect(deviceName(userAgent)).toEqual({ name, kind });
});
