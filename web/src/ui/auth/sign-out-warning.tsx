import { Button } from "../kit/button";
import { Dialog, DialogActions } from "../kit/dialog";
import { signOutAndDiscard } from "./actions";
import { opened, unsentAtSignOut } from "./state";

export function SignOutWarning() {
  const [current, count] = [opened.value, unsentAtSignOut.value];
  if (!current || !count) return null;
  const stay = () => {
    unsentAtSignOut.value = 0;
  };
  return (
    <Dialog title="Some changes are not on the server yet" onClose={stay}>
      <p>
        Signing out removes your notes from this device, with{" "}
        {count === 1 ? "1 unsent change" : `${count} unsent changes`}. To keep {count === 1 ? "it" : "them"},
        stay signed in until the page says “Saved”, or lock instead.
      </p>
      <DialogActions>
        <Button variant="danger" onClick={() => void signOutAndDiscard(current)}>
          Discard and sign out
        </Button>
        <Button variant="primary" onClick={stay}>
          Stay signed in
        </Button>
      </DialogActions>
    </Dialog>
  );
}
