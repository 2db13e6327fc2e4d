// After a stay: the way back in, and the server's questions, none of which need be answered.
import type { Entrance } from "../link/entrance";
import { type Feedback, FeedbackSender, fetchQuestionnaire, type Questionnaire } from "../link/feedback";
import { Problem } from "../problem";
import { byId, onClick, setText, showError, showView } from "./dom";
import { scaleField } from "./scale";

const RATING = { question: "How was the call?", min: 1, max: 5, low: "Bad", high: "Excellent" };
const WORDS = {
  left: { title: "You have left the room", about: "" },
  ended: { title: "The room has been ended", about: "It opens again when a host comes back." },
};

export class Farewell {
  private readonly sender: FeedbackSender;

  constructor(private readonly entrance: Entrance) {
    this.sender = new FeedbackSender(entrance.api);
  }

  show(why: keyof typeof WORDS): void {
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    showView("farewell");
    setText("farewell-title", WORDS[why].title);
    setText("farewell-about", WORDS[why].about);
    onClick("return", () => location.reload());
    byId("farewell-title").focus();
    if (this.entrance.asksRating) this.askRating();
    if (!this.entrance.hasQuestionnaire) return;
    onClick("fetch-questionnaire", () => this.openQuestionnaire());
    void this.openQuestionnaire();
  }

  /** It is sent as soon as it is chosen, since many will close the tab next. */
  private askRating(): void {
    let rating: number | undefined;
    const send = async (): Promise<void> => {
      const chosen = rating;
      byId("resend-rating").hidden = (await this.send("rating", { rating })) || chosen !== rating;
    };
    const choose = (value: number): void => {
      rating = value;
      void send();
    };
    byId("rating").prepend(scaleField(RATING, choose));
    byId("rating").hidden = false;
    onClick("resend-rating", send);
  }

  private async openQuestionnaire(): Promise<void> {
    byId("no-questionnaire").hidden = true;
    try {
      this.ask(await fetchQuestionnaire(this.entrance.api));
    } catch (error) {
      byId("no-questionnaire").hidden = false;
      setText("no-questionnaire-error", Problem.of(error).message);
    }
  }

  private ask({ title, introduction, min, max, low, high, items }: Questionnaire): void {
    const form = byId("questionnaire");
    const answers = new Map<string, number>();
    const count = (): void => setText("answered", `${answers.size} of ${items.length} answered`);
    const fields = items.map((item) => {
      const scale = { question: item.text, min, max, low: item.low ?? low, high: item.high ?? high };
      return scaleField(scale, (value) => {
        answers.set(item.id, value);
        count();
      });
    });
    const close = (words: string): void => {
      form.hidden = true;
      setText("questionnaire-outcome", words);
      byId("return").focus();
    };
    setText("questionnaire-title", title);
    setText("questionnaire-introduction", introduction);
    byId("items").replaceChildren(...fields);
    count();
    form.hidden = false;
    onClick("skip", () => close(""));
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (answers.size === 0) return showError("answers-error", "Answer at least one question, or skip them.");
      if (await this.send("answers", { answers: Object.fromEntries(answers) }))
        close("Your answers were sent. Thank you.");
    });
  }

  /** Returns whether the server has it. */
  private async send(part: "rating" | "answers", feedback: Feedback): Promise<boolean> {
    setText(`${part}-error`, "");
    setText(`${part}-status`, "Sending…");
    try {
      await this.sender.send(feedback);
      setText(`${part}-error`, "");
      setText(`${part}-status`, "Sent. Thank you.");
      return true;
    } catch (error) {
      setText(`${part}-status`, "");
      showError(`${part}-error`, Problem.of(error).message);
      return false;
    }
  }
}
