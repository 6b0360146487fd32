"""Builds a cooling system with two, three and four pumps, and shows what each more pump buys."""

import ftx


def design(count: int) -> ftx.Model:
    """Any one pump is enough. A twentieth of their failures to start strike all of them."""
    system = ftx.ModelBuilder(name=f"{count} pumps", mission_time=24)
    names = "ABCD"[:count]
    starts = system.ccf_group("Start", [f"Start{name}" for name in names], 2e-3, 0.05)
    pumps = [
        system.gate(f"Pump{name}", start | system.event(f"Run{name}", ftx.laws.exponential(3e-4)))
        for name, start in zip(names, starts, strict=True)
    ]
    system.gate("NoFlow", ftx.all_of(*pumps) | system.event("Tank", 2e-6))
    return system.build()


for count in (2, 3, 4):
    (top,) = ftx.analyze(design(count), importance=True).results
    leader = top.importance[0]
    print(f"{count} pumps: {top.value:.2e}, of which {leader.criticality:.0%} is {leader.event}")
