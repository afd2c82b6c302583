// The WebSocket to labtree.

const SILENCE = 3000;

export class Link {
  #socket;
  #pending = new Map();
  #count = 0;
  #heardAt = performance.now();

  constructor({ onFacts, onFrame, onClose }) {
    this.#socket = new WebSocket(new URL("socket", import.meta.url).href.replace(/^http/, "ws"));
    this.#socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      this.#heardAt = performance.now();
      if (message.facts) onFacts(message.facts);
      else if (message.frame) {
        this.#socket.send('{"do":"next"}');
        onFrame(message.frame);
      } else this.#settle(message.id, message);
    };
    this.#socket.onclose = () => {
      for (const id of this.#pending.keys()) this.#settle(id, { error: "the connection was lost" });
      onClose();
    };
  }

  get isOpen() {
    return this.#socket.readyState === WebSocket.OPEN;
  }

  // A suspended server or a pulled cable closes nothing.
  get isSilent() {
    return performance.now() - this.#heardAt > SILENCE;
  }

  control(request) {
    return new Promise((resolve, reject) => {
      if (!this.isOpen) throw new Error("the page is not connected to the run");
      const id = this.#count++;
      const text = JSON.stringify({ ...request, id });
      if (text.length > 8000) throw new Error("that is too long to send");
      this.#pending.set(id, { resolve, reject });
      this.#socket.send(text);
    });
  }

  #settle(id, { value, error }) {
    const promise = this.#pending.get(id);
    this.#pending.delete(id);
    if (error === undefined) promise?.resolve(value);
    else promise?.reject(new Error(error));
  }
}
