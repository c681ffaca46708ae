"""Recipes tried on a cohort: cohort -> plan -> engine (work, store) -> results -> page.

Only `work` needs Torch, and only workers import it.
"""
