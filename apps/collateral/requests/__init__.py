from apps.collateral.requests import eligibility, guarantees, investments, movements, settling

__all__ = ["eligibility", "guarantees", "investments", "movements", "settling"]
