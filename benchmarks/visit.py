"""What a visit holds besides a straight walk, on real recordings and on altered ones.

The limits were chosen on every second person, in the order of their codes. The others are unseen.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from benchmarks.alterations import knocked, there_and_back, with_clonus
from benchmarks.common import on_all_cores, print_table
from benchmarks.timing import SETS
from benchmarks.trials import DATA, Run, Trial, foot_walks, run, trials
from devices.recordings import Recording
from estimation.activity import Activity
from estimation.gait import MID_STANCE, REST, Array, Stride
from estimation.instep import InstepEstimator, survey

BACKWARD_STRIDES = 10
RESTED_S = 2.0
STUCK_S = 2.3  # a burst this long was ended by its limit, and not by a landing


def clear_swings(trial: Trial) -> np.ndarray:
    swings = trial.table("swings.csv")
    return swings[swings["clear"] == 1][2:]


def backward(trial: Trial, strides: list[Stride]) -> tuple[Counter[str], float | None]:
    """And how far the mean angles of the same strides moved, when walked forward again."""
    before = strides[: 2 * BACKWARD_STRIDES]
    if len(before) < 2 * BACKWARD_STRIDES:
        return Counter(), None
    turn_s = before[-1].mid_stance_s
    back_s = turn_s - before[-BACKWARD_STRIDES - 1].mid_stance_s
    result = run(there_and_back(trial.recording, before, BACKWARD_STRIDES), trial.side)
    back = [s for s in result.strides if turn_s < s.contact_s < turn_s + back_s]
    middles_s = [2 * turn_s - (s.toe_off_s + s.contact_s) / 2 for s in before[-BACKWARD_STRIDES:]]
    changes_deg = [
        (again.sagittal_deg - first.sagittal_deg, again.coronal_deg - first.coronal_deg)
        for first in before[-BACKWARD_STRIDES:]
        for again in result.strides
        if first.valid and again.valid and abs(again.contact_s - 2 * back_s - first.contact_s) < 0.2
    ]
    counts = Counter(
        back=len(back),
        back_valid=sum(stride.valid for stride in back),
        back_swings=len(middles_s),
        back_on=int(result.on_at(np.array(middles_s)).sum()),
    )
    return counts, float(np.abs(np.mean(changes_deg, axis=0)).max()) if changes_deg else None


def clonus(
    trial: Trial, strides: list[Stride], axes: Array, rng: np.random.Generator
) -> tuple[Counter[str], list[float]]:
    """And how far it moved the sagittal angle of each valid stride."""
    pairs = list(pairwise(strides))
    stances_s = np.array([(a.contact_s + rng.uniform(0, 0.1), b.toe_off_s) for a, b in pairs])
    beats = rng.choice((2.0, 4.0, 6.0, 6.0)), rng.uniform(4, 8), rng.random() < 0.7
    result = run(with_clonus(trial.recording, stances_s, axes, *beats), trial.side)
    swings_s = clear_swings(trial)["mid_swing_s"]
    middles_s = np.array([(a.contact_s + b.toe_off_s) / 2 for a, b in pairs if a.valid and b.valid])
    changes_deg = [
        now.sagittal_deg - was.sagittal_deg
        for was in strides
        for now in result.strides
        if was.valid and now.valid and abs(now.contact_s - was.contact_s) < 0.2
    ]
    counts = Counter(
        swings=len(swings_s),
        clonus_on=int(result.on_at(swings_s).sum()),
        stances=len(middles_s),
        stance_on=int(result.on_at(middles_s).sum()),
        valid=sum(stride.valid for stride in strides),
        still_valid=len(changes_deg),
    )
    return counts, changes_deg


def knocks(trial: Trial, strides: list[Stride], rng: np.random.Generator) -> Counter[str]:
    """Whether the first and the second swing after each knock get current."""
    at_s = np.array([stride.contact_s + rng.uniform(0, 1.2) for stride in strides[4:-3:6]])
    size_deg = rng.choice((15.0, 30.0, 60.0))
    result = run(knocked(trial.recording, at_s, size_deg, len(strides)), trial.side)
    swings, counts = clear_swings(trial), Counter[str]()
    for knock_s in at_s:
        if len(after_s := swings["mid_swing_s"][swings["start_s"] > knock_s][:2]) == 2:
            first, second = result.on_at(after_s).tolist()
            counts.update(knocks=1, first_on=first, second_on=second)
    return counts


def first_steps(trial: Trial) -> Counter[str]:
    """The real ones from rest; and every step, as if it followed movement without stepping."""
    swings, recording = trial.table("swings.csv"), trial.recording
    rested = swings["start_s"] - np.r_[recording.time_s[0], swings["end_s"][:-1]] > RESTED_S
    firsts_s = swings["mid_swing_s"][rested & (swings["clear"] == 1)]
    estimator, lifts = InstepEstimator(trial.side), []
    phases = estimator._phases
    for sample in zip(
        *(c.tolist() for c in (recording.time_s, recording.acc, recording.gyr)), strict=True
    ):
        settled = estimator.phase is MID_STANCE and not estimator._reconstructed
        if settled and phases.stance.still_s > 0.05:
            phases.phase = REST
            while estimator.activity not in (Activity.MOVING, Activity.UNKNOWN):
                phases.activity.moved_without_stepping()
        estimator.update(*sample)
        lifts.append(estimator.lift)
    rows = recording.time_s.searchsorted(clear_swings(trial)["mid_swing_s"], side="right") - 1
    return Counter(
        firsts=len(firsts_s),
        firsts_on=int(run(recording, trial.side).on_at(firsts_s).sum()),
        wary_on=int(np.array(lifts)[rows].sum()),
    )


def altered(job: tuple[int, Trial]) -> tuple[Counter[str], float | None, list[float]]:
    seed, trial = job
    recording, rng = trial.recording, np.random.default_rng(seed)
    strides, axes = survey(recording.time_s, recording.acc, recording.gyr, trial.side)
    back, moved_deg = backward(trial, strides)
    beating, changes_deg = clonus(trial, strides, axes, rng)
    return back + beating + knocks(trial, strides, rng) + first_steps(trial), moved_deg, changes_deg


def altered_column(results: list[tuple[Counter[str], float | None, list[float]]]) -> dict[str, str]:
    counts = sum((result[0] for result in results), Counter())
    moved_deg = [result[1] for result in results if result[1] is not None]
    changes_deg = np.abs(np.concatenate([result[2] for result in results]))

    def share(part: str, whole: str) -> str:
        return f"{100 * counts[part] / counts[whole]:.1f} % of {counts[whole]}"

    return {
        "Backward strides that are learnt from": share("back_valid", "back"),
        "Backward swings with current": share("back_on", "back_swings"),
        "Change of the mean angles after them: median walk, worst": (
            f"{np.median(moved_deg):.2f}°, {max(moved_deg):.2f}°"
        ),
        "Clonus: swings with current": share("clonus_on", "swings"),
        "Clonus: stances with current in their middle": share("stance_on", "stances"),
        "Clonus: valid strides that stay valid": share("still_valid", "valid"),
        "Clonus: change of their sagittal angle: median, 90th percentile": (
            "{:.1f}°, {:.1f}°".format(*np.percentile(changes_deg, (50, 90)))
        ),
        "After a knock: the next swing has current": share("first_on", "knocks"),
        "After a knock: the swing after that has": share("second_on", "knocks"),
        "First steps after 2 s of rest, with current": share("firsts_on", "firsts"),
        "Steps with current, had they followed movement without stepping": share(
            "wary_on", "swings"
        ),
    }


def bursts_s(result: Run) -> Array:
    edges = np.flatnonzero(np.diff(np.r_[False, result.on, False]))
    return np.diff(result.time_s[np.minimum(edges, len(result.on) - 1)].reshape(-1, 2)).ravel()


def troubles(trial: Trial) -> Counter[str]:
    result = run(trial.recording, trial.side)
    return Counter(
        walks=1,
        faults=bool(result.faults),
        stuck=int((bursts_s(result) > STUCK_S).sum()),
        lost=Activity.UNKNOWN in result.activities,
    )


def activity_row(trial: Trial) -> list[object]:
    """Snippets are joined, so that the exercise goes on."""
    recording = trial.recording
    if "snippet" in trial.meta["caveats"]:
        time_s = np.arange(len(recording.time_s)) / trial.meta["rate_hz"]
        recording = Recording(time_s, recording.acc, recording.gyr)
    result = run(recording, trial.side)
    durations_s = bursts_s(result)
    return [
        trial.folder.name,
        f"{np.ptp(result.time_s):.0f} s",
        len(durations_s),
        f"{durations_s.max(initial=0):.1f} s",
        f"{100 * result.on.mean():.1f} %",
    ]


def real_side_steps(trial: Trial) -> Counter[str]:
    labels, result = trial.table("activities.csv"), run(trial.recording, trial.side)
    counts: Counter[str] = Counter()
    for from_s, to_s, activity, *_ in labels.tolist():
        if activity.startswith(("side_step", "backward")):
            its = [s for s in result.strides if from_s < s.contact_s < to_s + 0.2]
            counts.update(
                steps=1,
                valid=any(stride.valid for stride in its),
                on=bool(result.on_at(np.array([(from_s + to_s) / 2]))[0]),
            )
    return counts


def activities(*words: str) -> Iterator[Trial]:
    folders = sorted((DATA / "foot/activities").iterdir())
    return (Trial(folder) for folder in folders if any(word in folder.name for word in words))


def total(work: Callable[[Trial], Counter[str]], chosen: list[Trial]) -> Counter[str]:
    return sum(on_all_cores(work, chosen), Counter())


def main() -> None:
    chosen = trials(*SETS)
    unseen = set(sorted({trial.person for trial in chosen})[1::2])
    results = list(zip(chosen, on_all_cores(altered, enumerate(chosen)), strict=True))
    columns = [
        altered_column([result for trial, result in results if (trial.person in unseen) == new])
        for new in (True, False)
    ]
    print_table(
        ("Measure", f"{len(unseen)} unseen people", "The others"),
        [(name, figure, columns[1][name]) for name, figure in columns[0].items()],
    )
    still = list(activities("cycling", "heel_raises", "sit_stand"))
    print_table(
        ("Recording", "Length", "Bursts", "Longest", "Time with current"),
        on_all_cores(activity_row, still),
    )
    side = total(real_side_steps, list(activities("pyshoe_side")))
    print(f"Real side and backward steps: {side['steps']}, {side['on']} with current at their")
    print(f"middle, {side['valid']} learnt from.")
    seen = total(
        troubles, [*foot_walks(), *trials("foot/brisk"), *activities("freezing", "circles", "xio")]
    )
    print(f"Real walks: {seen['walks']}. With a fault: {seen['faults']}. In which the gait was")
    print(f"lost: {seen['lost']}. Bursts that ran to their limit: {seen['stuck']}.")


if __name__ == "__main__":
    main()
