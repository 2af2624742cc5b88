import { ArrowDownUp, ListChecks, PanelLeft, Trash2 } from "lucide-preact";
import { useRef } from "preact/hooks";
import { IconButton } from "../kit/button";
import { Menu, type MenuEntry } from "../kit/menu";
import { Spinner } from "../kit/spinner";
import { EmptyList } from "./empty-list";
import { folderMenu } from "./folder-actions";
import { SORTS, type Sort } from "./listing";
import { chosenSort, type Model, useModel } from "./model";
import { NewNoteButton } from "./new-note-button";
import { noteActions } from "./note-actions";
import { NoteList } from "./note-list";
import { SearchBox } from "./search-box";
import { SelectionBar } from "./selection-bar";
import { useFocusRequest } from "./use-focus";
import { VIEW_WORDS } from "./views";
import { counted, folderName } from "./words";

function sortMenu({ sort }: Model): MenuEntry[] {
  return (Object.keys(SORTS) as Sort[]).map((choice) => ({
    label: SORTS[choice].label,
    checked: sort.value === choice,
    onSelect: () => {
      chosenSort.value = choice;
    },
  }));
}

function listMenu(model: Model): MenuEntry[] {
  const [notes, folder] = [model.notes.value, model.folder.value];
  const canEmpty = model.view.value === "trash" && notes.length > 0 && !model.terms.value.length;
  const emptyTrash = () => noteActions(model, notes).deleteForever.onSelect();
  return [
    { label: "Select notes", icon: ListChecks, onSelect: () => model.selection.start() },
    canEmpty && { label: "Empty trash", icon: Trash2, danger: true, onSelect: emptyTrash },
    ...(folder ? ["separator" as const, ...folderMenu(model, folder)] : []),
  ];
}

function Summary() {
  const model = useModel();
  const { loaded, status } = model.vault.sync;
  const count = model.notes.value.length;
  const loading = !loaded.value && ["saved", "saving"].includes(status.value.state);
  return (
    <div class="list-summary">
      {loading && <Spinner />}
      <span aria-live={loading ? "off" : "polite"}>
        {loading && "Decrypting… "}
        {count > 0 && counted(count, model.terms.value.length ? "result" : "note")}
      </span>
      <Menu label={`Sort: ${SORTS[model.sort.value].label}`} class="sort-button" items={sortMenu(model)}>
        {SORTS[model.sort.value].label}
        <ArrowDownUp />
      </Menu>
    </div>
  );
}

export function ListPane() {
  const model = useModel();
  const element = useRef<HTMLElement>(null);
  const folder = model.folder.value;
  const name = folder ? folderName(folder) : VIEW_WORDS[model.view.value].label;
  useFocusRequest("list", () =>
    (element.current?.querySelector<HTMLElement>(".note-list") ?? element.current)?.focus(),
  );

  function openSidebar() {
    model.navigation.push({ sidebar: true });
    model.focus.value = "sidebar";
  }

  return (
    <section ref={element} class="pane list-pane no-print" aria-label="Note list" tabIndex={-1}>
      <div class="pane-bar">
        <IconButton class="sidebar-button" icon={PanelLeft} label="Show folders" onClick={openSidebar} />
        <h2 class="nav-label">{name}</h2>
        <Menu label="List actions" items={listMenu(model)} />
        <NewNoteButton class="new-note" />
      </div>
      <SearchBox scope={folder ? name : name.toLowerCase()} />
      <Summary />
      {model.notes.value.length > 0 ? <NoteList /> : <EmptyList />}
      {model.selection.active && <SelectionBar />}
    </section>
  );
}
