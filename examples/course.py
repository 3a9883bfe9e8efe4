"""Four experiments for a course. docs/course.md explains them. The plot needs matplotlib."""

import csv
from dataclasses import dataclass

from matplotlib.figure import Figure

import cpsat_ppp as ppp
from cpsat_ppp.bench import benchmark
from cpsat_ppp.rules import Ban, Crew, Host, Rule, Violation

print("1. The report's table 4: the penalties that its tabu search leaves")
instances = ["ppp-m1", "ppp-m2", "pp1", "pp2", "pp3", "pp4", "pp5", "pp6"]
table = benchmark(instances, methods=["tabu-classic"], seeds=[0], workers=1).summary
for row in table:
    print(f"{row['instance']:8}{row['penalties']:3} penalties {row['median']:8.3f} s")

print("\n2. What the hint and the periods each contribute")
problem = ppp.read("pp1", periods=4)
for method, idea in [
    ("smith", "no hint, all periods at once"),
    ("cp", "no hint, period by period"),
    ("cp-full", "a hint, all periods at once"),
    ("hybrid", "a hint, period by period"),
]:
    result = ppp.solve(problem, method=method, workers=1, time_limit=10)
    print(f"{idea:30}{result.status:10}{result.seconds:6.2f} s, found by {result.found_by}")

print("\n3. Convergence, in convergence.png")
figure = Figure(layout="constrained")
axes = figure.subplots()
for method in ("tabu", "tabu-classic", "metropolis"):
    ppp.solve(ppp.read("pp3"), method=method, workers=1, time_limit=1, trace=f"{method}.csv")
    with open(f"{method}.csv") as file:
        points = [point for point in csv.DictReader(file) if point["broken_rules"]]
    seconds = [float(point["seconds"]) for point in points]
    axes.step(seconds, [int(point["broken_rules"]) for point in points], where="post", label=method)
axes.set(xscale="log", xlabel="Seconds", ylabel="Broken rules")
axes.legend()
figure.savefig("convergence.png")


@dataclass(frozen=True)
class NeverVisits(Rule):
    """The crew does not visit the host in any period."""

    crew: Crew
    host: Host

    def violations(self, schedule):
        for period in schedule.periods:
            if schedule.at(self.crew, period) == self.host:
                message = f"crew {self.crew} visits host {self.host} in period {period}"
                yield Violation("never-visits", message, (self.crew,), self.host, (period,))

    def primitives(self, event):
        for period in event.open_periods:
            yield from Ban(self.crew, period, self.host).primitives(event)


print("\n4. A new rule")
before = ppp.solve(problem, workers=1)
rule = NeverVisits(crew=20, host=before.schedule[19][0])
after = ppp.solve(problem, rules=[rule], workers=1)
print(f"Crew 20 visits {before.schedule[19]}; under {rule}, {after.schedule[19]}")
print("The checker on the first schedule:", ppp.check(after.problem, before.schedule)[0].message)
