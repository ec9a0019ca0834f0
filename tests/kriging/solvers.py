"""Lets a small record take the solver that large ones get."""

from dataclasses import replace

from vectomo.kriging.solve import choice, modes


def use_modes(monkeypatch, rank=400, compressed_above=20):
    plan_of = choice.Plan.of

    def planned(*arguments, **keywords):
        return replace(plan_of(*arguments, **keywords), rank=rank, waves=1600)

    monkeypatch.setattr(choice.Plan, "of", planned)
    monkeypatch.setattr(modes, "FEW_ROWS", compressed_above)
