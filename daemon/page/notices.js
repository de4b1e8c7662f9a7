// The notice above the screen. Each says for how long it is true, and goes by itself after that.
import {model, painters, update} from "./model.js";
import {part, sentence, setText} from "./parts.js";

/** The daemon has answered, and said no. Any other failure leaves open what it has done. */
export class Refusal extends Error {
  /** @param {{error_msg: string, error?: string}} result As the daemon has worded it. */
  constructor({error_msg: words, error: kind = ""}) {
    super(words);
    this.kind = kind;
  }
}

/** For news of something that has happened, which is never untrue but soon of no use. */
export function forAWhile(seconds = 15) {
  const end = Date.now() + 1000 * seconds;
  return () => Date.now() < end;
}

/**
 * @param {string} text
 * @param {() => boolean} holds
 */
export const notify = (text, holds = forAWhile()) => update({notice: {text, holds}});

/**
 * The browser's own words for a failure mean nothing to a user, so they are never shown.
 * @param {unknown} failure
 * @param {string} unanswered What to say unless the daemon has refused.
 */
export const inWords = (failure, unanswered) => (failure instanceof Refusal ? sentence(failure.message) : unanswered);

painters.push(() => {
  if (model.notice && !model.notice.holds()) model.notice = null;
  part("notice-bar").hidden = !model.notice;
  setText("notice", model.notice?.text ?? "");
});
