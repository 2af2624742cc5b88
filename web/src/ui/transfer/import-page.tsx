import "./import.css";
import { FileUp, FolderUp, Upload } from "lucide-preact";
import { useState } from "preact/hooks";
import type { ImportReport } from "../../transfer/import";
import type { Opened } from "../auth/state";
import { classes } from "../kit/classes";
import { Notice } from "../kit/notice";
import { Page, Row, Rows, Section } from "../kit/page";
import { Progress } from "../kit/progress";
import { Link } from "../router";
import { chosenFiles } from "./dropped-files";
import { importFiles, importState, startImport } from "./import";

const count = (number: number, noun: string) =>
  `${number.toLocaleString()} ${noun}${number === 1 ? "" : "s"}`;

function Chooser({ folder }: { folder?: boolean }) {
  function onChange({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    if (input.files?.length) void importFiles(chosenFiles(input.files));
    input.value = "";
  }
  return (
    <label class={classes("button file-button", !folder && "primary")}>
      {folder ? <FolderUp /> : <FileUp />}
      {folder ? "Choose a folder" : "Choose files"}
      <input
        type="file"
        multiple
        class="visually-hidden"
        {...(folder && { webkitdirectory: true })}
        onChange={onChange}
      />
    </label>
  );
}

function DropZone() {
  const [over, setOver] = useState(false);
  const track = (now: boolean) => (event: DragEvent) => {
    event.preventDefault();
    setOver(now);
    if (event.type === "drop" && event.dataTransfer) startImport(event.dataTransfer);
  };
  return (
    <section
      class={classes("import-target", over && "over")}
      aria-label="Files to import"
      onDragOver={track(true)}
      onDragLeave={track(false)}
      onDrop={track(false)}
    >
      <Upload />
      <h2>Drop Markdown or text files, or a folder</h2>
      <div class="cluster">
        <Chooser />
        <Chooser folder />
      </div>
    </section>
  );
}

function Report({ report }: { report: ImportReport }) {
  const open = (
    <Link href="/" class="button primary">
      Open your notes
    </Link>
  );
  return (
    <Section
      title="Import finished"
      description={`${count(report.notes, "note")} and ${count(report.folders, "folder")} came in.`}
      actions={open}
    >
      {report.unsent && <Notice tone="warning">{report.unsent}</Notice>}
      {report.remarks.length > 0 && (
        <Rows>
          {report.remarks.map(({ path, reason }) => (
            <Row key={path} title={path} detail={reason} />
          ))}
        </Rows>
      )}
    </Section>
  );
}

export function ImportPage(_: Opened) {
  const state = importState.value;
  return (
    <Page
      title="Import"
      description="Files are read and encrypted in this browser. The server sees none of their text."
    >
      {state?.phase === "running" ? (
        <Section title="Importing">
          <Progress
            label="Files"
            value={state.total && state.done}
            max={state.total}
            detail={state.total ? `${state.done} of ${state.total}` : undefined}
          />
        </Section>
      ) : (
        <DropZone />
      )}
      {state?.phase === "finished" && <Report report={state.report} />}
      {state?.phase === "failed" && (
        <Notice tone="error" title="The import stopped">
          {state.message}
        </Notice>
      )}
    </Page>
  );
}
