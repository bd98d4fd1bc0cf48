"""A gate for trials that run the checks thousands of times."""

from functools import cache


@cache
def remembering_gate():
    from irs_rates.validation.machinery.gate import Gate  # Great Expectations is slow to import.

    class RememberingGate(Gate):
        """Asks Great Expectations once about each deviation of each check, which is all that its verdict depends on."""

        def __init__(self):
            super().__init__()
            self.verdicts = {}

        def judge(self, suite, measurements):
            questions = [(each.check.name, each.deviation) for each in measurements]
            new = {
                asked: each for asked, each in zip(questions, measurements, strict=True) if asked not in self.verdicts
            }
            self.verdicts |= dict(zip(new, super().judge(suite, list(new.values())), strict=True))
            return [self.verdicts[asked] for asked in questions]

    return RememberingGate()
