"""Lets a small record take the solver that large ones get."""

from dataclasses import replace

from vectomo.kriging.solve import choice, modes


def use_modes(monkeypatch, rank=400, thinned=False):
    plan_of = choice.Plan.of

    def planned(*arguments, **keywords):
        plan = replace(plan_of(*arguments, **keywords), rank=rank, waves=1600)
        if thinned and plan.coupling:
            return replace(plan, coupling=replace(plan.coupling, count=2, thinned=True))
        return plan

    monkeypatch.setattr(choice.Plan, "of", planned)
    monkeypatch.setattr(modes, "FEW_ROWS", 20)
