// The user's texts, by name. The browser's storage keeps them over a reload.

const TEXT_KEY = "mm0-playground/text/";
const CHOICE_KEY = "mm0-playground/choice";

export class Shelf {
  readonly #examples: Map<string, string>;
  readonly #texts: Map<string, string>;
  readonly #cannotKeep: () => void;
  #hasFailed = false;
  #chosen = "";

  /** `cannotKeep` is called once, if the storage is full or forbidden. The texts then last as long as the page. */
  constructor(examples: Map<string, string>, cannotKeep: () => void) {
    this.#examples = examples;
    this.#texts = new Map(examples);
    this.#cannotKeep = cannotKeep;
    this.#withStorage((storage) => {
      for (const key of Object.keys(storage).filter((key) => key.startsWith(TEXT_KEY)).sort()) {
        this.#texts.set(key.slice(TEXT_KEY.length), storage.getItem(key) ?? "");
      }
      this.#chosen = storage.getItem(CHOICE_KEY) ?? "";
    });
  }

  get names(): string[] {
    return [...this.#texts.keys()];
  }

  get chosen(): string {
    return this.#texts.has(this.#chosen) ? this.#chosen : (this.names[0] ?? "");
  }

  set chosen(name: string) {
    this.#chosen = name;
    this.#withStorage((storage) => storage.setItem(CHOICE_KEY, name));
  }

  get text(): string {
    return this.#texts.get(this.chosen) ?? "";
  }

  set text(text: string) {
    this.#keep(this.chosen, text);
  }

  /** What the chosen text was at first, if it is an example. */
  get original(): string | undefined {
    return this.#examples.get(this.chosen);
  }

  /** Returns the name that the text has. It never takes the place of another. */
  add(stem: string, text: string): string {
    const same = this.names.find((name) => this.#texts.get(name) === text);
    if (same !== undefined) {
      return same;
    }
    let name = `${stem}.mm1`;
    for (let number = 2; this.#texts.has(name); number++) {
      name = `${stem}-${number}.mm1`;
    }
    this.#keep(name, text);
    return name;
  }

  remove(name: string): void {
    this.#texts.delete(name);
    this.#withStorage((storage) => storage.removeItem(TEXT_KEY + name));
  }

  /** An example that is unchanged is not stored, so that it follows the tutorial. */
  #keep(name: string, text: string): void {
    const key = TEXT_KEY + name;
    const isOriginal = text === this.#examples.get(name);
    this.#texts.set(name, text);
    this.#withStorage((storage) => (isOriginal ? storage.removeItem(key) : storage.setItem(key, text)));
  }

  #withStorage(work: (storage: Storage) => void): void {
    try {
      work(localStorage);
    } catch {
      if (!this.#hasFailed) {
        this.#cannotKeep();
      }
      this.#hasFailed = true;
    }
  }
}
