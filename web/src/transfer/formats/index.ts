import type { Format } from "../model";
import { enex } from "./enex";
import { joplin } from "./joplin";
import { keep } from "./keep";
import { markdown, ownExport } from "./markdown";
import { notion } from "./notion";
import { simplenote } from "./simplenote";
import { standardNotes } from "./standard-notes";

/** In the order in which they are asked. Markdown takes nearly anything, so it is last. */
export const FORMATS: Format[] = [ownExport, joplin, standardNotes, simplenote, keep, notion, enex, markdown];
