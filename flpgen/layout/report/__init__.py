"""The workbook of `--report`: a summary, the boxes and the flows, each against the start if there is one.

Start at `contents`.
"""
