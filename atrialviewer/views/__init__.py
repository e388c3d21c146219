"""Widgets. Each draws what the model holds and tells the model what the user did."""
