from edgebci import Decision
from edgebci._interlocks import Interlocks

# A letter for each decision: walk, rest, warm-up and stall.
KINDS = {"W": ("walk", None), "r": ("rest", None), "u": ("rest", "warmup"), "s": ("rest", "stall")}
FAULTS = {"warmup": "u", "stall": "s", "latched": "L", "estop": "E", "walk-limit": "M"}


def through(script, **options):
    """One decision a second. ! re-arms, and [ and ] press and release the emergency stop."""
    pressed = False
    interlocks, track = Interlocks({"estop": lambda: pressed}, **options), ""
    for letter in script:
        decisions = []
        if letter in KINDS:
            state, fault = KINDS[letter]
            decisions = [Decision(0, len(track), state, None if fault else {state: 1}, fault)]
        elif letter == "!":
            interlocks.rearm()
        else:
            pressed = letter == "["
        for decision in interlocks.apply(decisions):
            assert decision.state == "rest" or not decision.fault
            track += FAULTS.get(decision.fault, "W" if decision.state == "walk" else "r")
    return track


def test_by_default_it_resumes_after_a_fault():
    assert through("urWsurW") == "urWsurW"


def test_the_latch_holds_until_it_is_re_armed():
    assert through("urWsurWr!rW", latch=True) == "urWsLLLLrW"


def test_re_arming_in_mid_walk_starts_nothing():
    assert through("rsrW!WrW", latch=True) == "rsLLLrW"


def test_re_arming_during_the_fault_does_nothing():
    assert through("rs!srW", latch=True) == "rssLL"


def test_trouble_before_the_first_estimate_does_not_latch():
    assert through("usurW", latch=True) == "usurW"


def test_it_can_start_latched():
    assert through("urWr!rW", start_latched=True) == "LLLLrW"


def test_a_walk_past_the_limit_rests_until_the_person_has_rested():
    assert through("rWWWWWrWW", max_walk_s=1.5) == "rWWMMMrWW"


def test_the_emergency_stop_acts_at_once_and_its_release_starts_nothing():
    assert through("rW[WW]WrW") == "rWEEEErW"


def test_the_emergency_stop_sets_the_latch():
    assert through("rW[]rW", latch=True) == "rWELL"
