"""The last seated stage: both channels together, up to the currents that a walk starts with."""

from collections.abc import Callable

from tuner.config.schema import Pair
from tuner.live.stop_keys import holds_a_stop
from tuner.setup import questions
from tuner.setup.attempt import NO_STOPS, STOPS, WEAKER, attempt
from tuner.setup.brake import Brake
from tuner.setup.climb import FAR_ENOUGH_DEG, Climb
from tuner.setup.keyboard import ask_line, open_keyboard

BurstTogether = Callable[[Pair], tuple[Pair, float | None]]

_HELP = "Enter: go on   r: repeat   b: back   a: accept the last burst   s: skip"


def wanted(goal_ma: Pair) -> bool:
    """The answer gives no current, so neither can a spare line at the end of a script."""
    print(
        "\nLast, a few bursts on both channels together find where the walk starts.\n"
        f"They climb to {_in_words(goal_ma)}. Tell the person."
    )
    with questions.until_input_ends():
        return questions.choose("Try both together?", ("yes", "no"), "yes") == "yes"
    return False


def start_in_words(start_ma: Pair | None) -> str:
    if start_ma is None:
        return "The walk starts at the thresholds, so its first strides get little lift."
    return f"The walk starts at {_in_words(start_ma)}."


class Together:
    """Only a pair that the person has just felt can be accepted."""

    def __init__(self, burst: BurstTogether, climb: Climb) -> None:
        self._burst, self._climb = burst, climb
        self.accepted_ma: Pair | None = None

    def run(self, brake: Brake) -> Pair | None:
        """The two `start_ma`. None if it is skipped, or a script of answers ends first."""
        with open_keyboard(brake) as keyboard, questions.until_input_ends():
            print(f"{_HELP}\n{STOPS if keyboard else NO_STOPS}")
            ask = keyboard.ask if keyboard else ask_line
            while not self.obey(ask(self.offer())):
                pass
        return self.accepted_ma

    def offer(self) -> str:
        if up_ma := self._climb.up_ma:
            return f"Enter gives {_in_words(up_ma)}"
        if start_ma := self._climb.start_ma:
            return f"If that was comfortable, Enter accepts {_in_words(start_ma)}"
        return "That is under a threshold, so Enter ends with nothing accepted"

    def obey(self, typed: str) -> bool:
        """One line. Whether it ends the stage."""
        climb, answer = self._climb, typed.strip().lower()
        asked_ma = {"": climb.up_ma, "r": climb.felt_ma, "b": climb.down_ma}.get(answer)
        if holds_a_stop(typed):
            print("  A stop key was pressed, so no burst was given and nothing was accepted.")
        elif asked_ma:
            self._give(asked_ma)
        elif answer == "s":
            return True
        elif answer == "" or (answer == "a" and climb.start_ma):
            self.accepted_ma = climb.start_ma
            return True
        elif answer == "a":
            print("  Only a whole burst that was just felt, at both thresholds or above, will do.")
        elif answer == "b" and climb.felt_ma:
            print("  There was no weaker burst to go back to. To end with none, type s.")
        else:
            print(f"  {_HELP}")
        return False

    def _give(self, asked_ma: Pair) -> None:
        climb = self._climb
        outcome = attempt(lambda: self._burst(asked_ma))
        if isinstance(outcome, str):
            climb.stopped(asked_ma)
            print(f"  {outcome} Nothing to accept: the current starts low again,")
            print(f"  and climbs only to {_in_words(climb.goal_ma)}.")
            return
        given_ma, moved_deg = outcome
        climb.gave(given_ma, moved_deg)
        print(f"  {_in_words(given_ma)}: the foot moved {moved_deg:.1f}°.")
        if climb.felt_ma != asked_ma:
            print(f"  {WEAKER}")
        if moved_deg > FAR_ENOUGH_DEG:
            print(f"  That is over {FAR_ENOUGH_DEG:g}°, which may be too much to start with.")


def _in_words(currents_ma: Pair) -> str:
    return f"{currents_ma[0]:g} mA deep and {currents_ma[1]:g} mA superficial"
