import { useEffect, useState } from "preact/hooks";
import { Button } from "./kit/button";
import { Notice } from "./kit/notice";
import { Spinner } from "./kit/spinner";
import { messageOf } from "./use-action";

/** Loads a value when first shown, and on `reload`. `status` is what to show while it is missing or has failed. */
export function useLoaded<T>(load: () => Promise<T>) {
  const [state, setState] = useState<{ value?: T; error?: string }>({});
  const reload = () =>
    load().then(
      (value) => setState({ value }),
      (error) => setState({ error: messageOf(error) }),
    );
  useEffect(() => void reload(), []);
  const status = state.error ? (
    <Notice tone="error" actions={<Button onClick={reload}>Try again</Button>}>
      {state.error}
    </Notice>
  ) : (
    state.value === undefined && <Spinner label="Loading" />
  );
  return { value: state.value, status, reload };
}
