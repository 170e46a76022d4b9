"""Placed layouts: checking, drawing, and finding good ones. Nothing here knows of model files."""
