// Shares the editor's text as a link, and opens such a link.
import { showFailure, showNotice } from "./panel";
import { fromFragment, toFragment } from "./sharing";
import type { Workbench } from "./workbench";

export async function share({ shelf }: Workbench): Promise<void> {
  try {
    history.replaceState(null, "", await toFragment(shelf.text));
  } catch (error) {
    return showFailure("The text cannot be shared", error);
  }
  try {
    await navigator.clipboard.writeText(location.href);
    showNotice("good", "The link is copied", "The text is in the link itself.");
  } catch {
    showNotice("good", "The link is in the address bar", "The text is in the link itself.");
  }
}

export async function openLink(workbench: Workbench): Promise<void> {
  try {
    const text = await fromFragment(location.hash);
    if (text !== undefined) {
      workbench.open(workbench.shelf.add("shared", text));
    }
  } catch (error) {
    showFailure("The link cannot be opened", error);
  }
}
