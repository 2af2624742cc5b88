import { expect, test, vi } from "vitest";
import { readDate } from "./dates";

vi.stubEnv("TZ", "Asia/Kolkata");

test.each([
  ["2024-03-25T10:20:30.456789Z", "2024-03-25T10:20:30.456Z"],
  ["2024-03-25 10:20 -0330", "2024-03-25T13:50Z"],
  ["20240325T102030Z", "2024-03-25T10:20:30Z"],
  ["Mon, 25 Mar 2024 10:20:30 GMT", "2024-03-25T10:20:30Z"],
  ["March 25, 2024 12:05 AM (GMT+2)", "2024-03-24T22:05Z"],
  ["1711362030", "2024-03-25T10:20:30Z"],
  ["Monday, March 25th 2024, 3:04:05 pm", "2024-03-25T15:04:05+05:30"],
  ...["2024-03-25", "2024/3/25", "25.03.2024", "3/25/2024", "25 Mar 2024", "2024年3月25日"].map((day) => [
    day,
    "2024-03-25T00:00+05:30",
  ]),
  ["02/02/2024", "2024-02-02T00:00+05:30"],
])("%s is %s", (written, meant) => {
  expect(readDate(written)).toBe(Date.parse(meant));
});

test("a day and a month that could be swapped are not guessed", () => {
  expect(() => readDate("01/02/2024")).toThrow("ambiguous");
});

test.each(["", "soon", "2024", "2024-02-30", "2024-13-01", "1/2/24", "2024-01-01 10:61", "5 Foo 2024"])(
  "%j is refused",
  (written) => expect(() => readDate(written)).toThrow("not a date"),
);

test("a date of great length is not searched", () => {
  expect(() => readDate(`2024-01-02${"t".repeat(500)}10:00`)).toThrow("…” is not a date");
});
