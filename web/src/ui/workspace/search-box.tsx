import { batch } from "@preact/signals";
import { Search, X } from "lucide-preact";
import { useRef } from "preact/hooks";
import { prepareSearch } from "../../vault/search";
import { IconButton } from "../kit/button";
import { isPhone, useModel } from "./model";
import { useFocusRequest } from "./use-focus";

export function SearchBox({ scope }: { scope: string }) {
  const model = useModel();
  const input = useRef<HTMLInputElement>(null);
  useFocusRequest("search", () => {
    input.current?.focus();
    input.current?.select();
  });

  function clear() {
    model.setQuery("");
    input.current?.focus();
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.isComposing) return;
    if (event.key === "Escape") clear();
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    model.searchNow();
    const [first] = model.notes.value;
    if (!first) return;
    batch(() => {
      model.cursor.value = first.id;
      if (!isPhone()) model.open(first.id);
      model.focus.value = "list";
    });
  }

  return (
    <div class="search-box">
      <Search />
      <input
        ref={input}
        type="search"
        aria-label="Search notes"
        placeholder={`Search ${scope}`}
        value={model.query.value}
        dir="auto"
        autocomplete="off"
        autocapitalize="off"
        onFocus={() => void prepareSearch(model.everyNote.value)}
        onInput={(event) => model.setQuery(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      {model.query.value && <IconButton icon={X} label="Clear" onClick={clear} />}
    </div>
  );
}
