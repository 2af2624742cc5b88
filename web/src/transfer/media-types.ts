import mime from "mime";

/** The media type that a file's name suggests. */
export const mediaType = (name: string): string =>
  (name.includes(".") && mime.getType(name)) || "application/octet-stream";
