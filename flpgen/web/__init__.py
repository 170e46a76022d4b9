"""The server behind `flpgen serve`. Its routes are private to the page, whose scripts are in `static/`.

Start at `routes`. A *work* is one plant with all that the user has made of it, and `store` keeps it on disk.
"""
