"""Runs contenders by turns, and prints their figures beside the targets."""
import statistics


class Report:
    def __init__(self, rounds):
        self.rounds = rounds
        self.missed = []

    def by_turns(self, **contenders):
        """Each contender's results, one a round. A different one starts each round."""
        results = {name: [] for name in contenders}
        names = list(contenders)
        for start in range(self.rounds):
            for place in range(len(names)):
                name = names[(start + place) % len(names)]
                results[name].append(contenders[name]())
        return results

    @staticmethod
    def heading(text):
        print(f"\n{text}", flush=True)

    def figure(self, name, samples, unit="", at_least=None, at_most=None):
        """The median, and the lowest and the highest."""
        def shown(value):
            return f"{value:,.0f}" if abs(value) >= 1000 or value == int(value) else f"{value:.4g}"

        median = statistics.median(samples)
        spread = f"({shown(min(samples))} to {shown(max(samples))})" if len(samples) > 1 else ""
        verdict = ""
        if at_least is not None or at_most is not None:
            is_met = median >= at_least if at_most is None else median <= at_most
            target = f"at least {at_least}" if at_most is None else f"at most {at_most}"
            verdict = f"{'met' if is_met else 'MISSED'}: {target}"
            self.missed += [] if is_met else [name]
        print(f"  {name:<44}{shown(median):>11} {unit:<4}{spread:<28}{verdict}".rstrip(), flush=True)

    def ratio(self, name, ours, theirs, **target):
        """Round by round, so that a slow spell of the machine falls on both."""
        self.figure(name, [one / other for one, other in zip(ours, theirs)], "x", **target)
